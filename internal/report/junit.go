package report

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
)

type junitFile struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name       string          `xml:"name,attr"`
	Tests      int             `xml:"tests,attr"`
	Failures   int             `xml:"failures,attr"`
	Errors     int             `xml:"errors,attr"`
	Skipped    int             `xml:"skipped,attr"`
	Seconds    string          `xml:"time,attr,omitempty"`
	Timestamp  string          `xml:"timestamp,attr"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
}

func (r *Report) writeJUnit(path string) error {
	data, err := xml.MarshalIndent(junitFile{Suite: r.junit()}, "", "  ")
	if err != nil {
		return fmt.Errorf("encoding %s: %w", path, err)
	}
	return safefile.Write(path, slices.Concat([]byte(xml.Header), data, []byte("\n")))
}

func (r *Report) junit() junitSuite {
	s := &r.Summary
	suite := junitSuite{Name: text.Line(r.markedName()), Timestamp: r.manifest.Started.UTC().Format("2006-01-02T15:04:05")}
	if s.Seconds != nil {
		suite.Seconds = strconv.FormatFloat(*s.Seconds, 'f', -1, 64)
	}
	for _, p := range []junitProperty{{"verdict", string(s.Verdict)}, {"origin", string(s.Origin)}, {"rom", string(s.ROM)}, {"cell", string(s.Cell)}} {
		suite.Properties = append(suite.Properties, junitProperty{p.Name, text.Line(p.Value)})
	}
	for _, check := range s.Checks {
		c := junitCase{Name: text.Line(r.checkName(check) + ": " + check.Expected), Class: suite.Name, Output: text.Line(check.Measured)}
		if !check.Passed {
			c.Failure = &junitProblem{text.Line(check.Measured + ", expected " + check.Expected), string(runlog.Fail)}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}

	// The run is a case too, unless its checks tell the whole outcome.
	run := junitCase{Name: "run", Class: suite.Name}
	problem := &junitProblem{text.Line(joinKnown(": ", r.verdict().Word, string(s.Reason))), text.Line(string(s.Verdict))}
	switch s.Verdict {
	case runlog.Pass, runlog.Done:
	case runlog.Fail:
		if suite.Failures == 0 {
			run.Failure, suite.Failures = problem, 1
		}
	case runlog.Aborted, runlog.Running:
		run.Skipped, suite.Skipped = &junitProblem{Message: problem.Message}, 1
	default:
		run.Error, suite.Errors = problem, 1
	}
	if len(suite.Cases) == 0 || run.Failure != nil || run.Skipped != nil || run.Error != nil {
		suite.Cases = append(suite.Cases, run)
	}
	suite.Tests = len(suite.Cases)
	return suite
}
