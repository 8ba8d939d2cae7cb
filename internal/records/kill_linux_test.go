package records

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

// work is a station's program: it makes packs until it is killed, and prints what it was promised.
func work(t *testing.T, opts Options) {
	s := open(t, opts)
	for {
		r := Record{ROM: rand.Text()}
		must(t, s.Begin(t.Context(), &r))
		fmt.Println(r.ROM, Unfinished, "-")
		serial, err := s.NextSerial(t.Context(), r.ROM, series)
		if r.Serial, r.Outcome = serial, Pass; errors.Is(err, ErrOffline) {
			r.Outcome = BenchError
		} else {
			must(t, err)
		}
		must(t, s.Finish(t.Context(), &r))
		fmt.Println(r.ROM, r.Outcome, "-"+r.Serial)
		time.Sleep(time.Millisecond)
	}
}

// workAndDie runs a station, kills it a while after its first record, and returns its lines.
func workAndDie(t *testing.T, opts Options, while time.Duration) (lines []string) {
	cmd := exec.Command(os.Args[0], "-test.run=^TestKilledAtRandom$")
	cmd.Env, cmd.Stderr = append(os.Environ(), "STATION_DATA="+opts.DataDir, "STATION_URL="+opts.URL), os.Stderr
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Error(err)
		return nil
	}
	for scanner := bufio.NewScanner(out); scanner.Scan(); {
		if lines = append(lines, scanner.Text()); len(lines) == 1 {
			time.AfterFunc(while, func() { _ = cmd.Process.Signal(syscall.SIGKILL) })
		}
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != -1 {
		t.Errorf("the station ended by itself: %v\n%s", err, strings.Join(lines[max(0, len(lines)-5):], "\n"))
		return nil
	}
	return lines
}

func TestKilledAtRandom(t *testing.T) {
	if dir := os.Getenv("STATION_DATA"); dir != "" {
		work(t, Options{DataDir: dir, URL: os.Getenv("STATION_URL")})
	}
	t.Run("one SQLite file", func(t *testing.T) {
		opts := Options{DataDir: t.TempDir()}
		killAtRandom(t, []Options{opts, opts}, func(time.Duration) {})
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		pg := testenv.StartPostgres(t)
		url := pg.URL("postgres")
		killAtRandom(t, []Options{{DataDir: t.TempDir(), URL: url}, {DataDir: t.TempDir(), URL: url}}, func(while time.Duration) {
			time.Sleep(while)
			pg.Kill()
			pg.Start()
		})
	})
}

func killAtRandom(t *testing.T, stations []Options, killServer func(after time.Duration)) {
	rounds := 8
	if testing.Short() {
		rounds = 2
	}
	random := mathrand.New(mathrand.NewPCG(2780, 1))
	while := func() time.Duration { return time.Duration(random.IntN(400)) * time.Millisecond }
	printed := make([][]string, len(stations))
	for range rounds {
		var running sync.WaitGroup
		for i, opts := range stations {
			life := while()
			running.Go(func() { printed[i] = append(printed[i], workAndDie(t, opts, life)...) })
		}
		killServer(while() + 100*time.Millisecond)
		running.Wait()
	}

	var reader station
	for _, opts := range stations {
		reader = open(t, opts).reader()
	}
	byROM, serials := map[string]Record{}, map[string]bool{}
	for _, r := range reader.find(Query{}) {
		if _, twice := byROM[r.ROM]; twice || r.Serial != "" && serials[r.Serial] {
			t.Errorf("doubled: %+v", r)
		}
		byROM[r.ROM], serials[r.Serial] = r, true
	}
	for _, lines := range printed {
		for _, line := range lines {
			promised := strings.Fields(line)
			r, found := byROM[promised[0]]
			if !found || promised[1] != string(Unfinished) && (promised[1] != string(r.Outcome) || promised[2] != "-"+r.Serial) {
				t.Errorf("lost: %s; stored: %+v", line, r)
			}
		}
	}
	if len(byROM) < rounds {
		t.Errorf("only %d records were written", len(byROM))
	}
	t.Logf("%d records and %d serial numbers in %d rounds", len(byROM), len(serials)-1, rounds)
}
