package records

import (
	"net"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/gaugebench/gaugebench/internal/fault"
)

var (
	// A password with a bare @, / or ? would be taken for a host or a database, and named in errors.
	unambiguousURL = regexp.MustCompile(`^postgres(ql)?://([^@/?#]*@)?[^@]*$`)
	// These match more than a valid URL allows, since mistyped ones hold passwords too.
	passwordInURL  = regexp.MustCompile(`(?s)^((?:[^:]*:/+)?[^:]*:).*@`)
	passwordAsPair = regexp.MustCompile(`(?is)(password\s*=).*`)
)

// Redact hides the password in a word of a command line.
func Redact(word string) string {
	hidden := passwordInURL.ReplaceAllString(word, "${1}***@")
	if passwordAsPair.MatchString(word) && !passwordAsPair.MatchString(hidden) {
		return "***" // the @ was within the password
	}
	return passwordAsPair.ReplaceAllString(hidden, "${1}***")
}

// openServer does not connect yet. Its errors never quote the URL.
func openServer(url string) (*database, error) {
	refusal := fault.Inputf("the address of the records server (--records or GAUGEBENCH_RECORDS) cannot be used; " +
		"write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with %%40 for @, %%2F for /, %%3F for ?, %%23 for # and %%25 for %% in the password, " +
		"and check any options and files that it names")
	if !unambiguousURL.MatchString(url) {
		return nil, refusal
	}
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, refusal
	}
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(4)
	return &database{DB: db, postgres: true, name: net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))) + "/" + strings.TrimSpace(config.Database)}, nil
}
