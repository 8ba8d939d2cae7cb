package profiles

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/units"
)

var (
	pulseJoint = regexp.MustCompile(`(?i)(?:\band )?\bthen\b`)
	pulseTime  = regexp.MustCompile(`(?i)^(.* for ?[\d.,]+ ?\pL+)[ ,]+(for [^a-z]+[a-z]+)$`) // the whole train's, after its last part's
	pulsePart  = regexp.MustCompile(`(?i)^(?:rest|(?:(charge|discharge) )?(?:at )?(.+?)) for ?(.+)$`)
)

// readPulse takes the segments, the count and the ends.
func (r *scriptReader) readPulse(step *Step, groups []string) error {
	if m := pulseTime.FindStringSubmatch(groups[0]); m != nil {
		groups = []string{m[1], groups[1], m[2] + " " + groups[2]}
	}
	for _, part := range pulseJoint.Split(groups[0], -1) {
		m := pulsePart.FindStringSubmatch(tidy(part))
		if m == nil {
			return fmt.Errorf(`%q is not a part of a pulse; write it like "100 mA for 10 s" or "rest for 50 s"`, tidy(part))
		}
		var s Segment
		// "0 mA" is a rest too.
		if i, err := units.ParseCurrent(m[2]); m[2] != "" && (err != nil || i != 0) {
			if err := readOneOf(m[2], "a current", positive(r.parseCurrent, &s.Drawn)); err != nil {
				return err
			}
		}
		if strings.EqualFold(m[1], "charge") {
			s.Drawn = -s.Drawn
		}
		if err := readOneOf(m[3], "a time", positive(units.ParseDuration, &s.Lasts)); err != nil {
			return err
		}
		step.Pattern.Segments = append(step.Pattern.Segments, s)
	}
	return r.readPatternEnds(step, groups[1], groups[2])
}

// fileError is a problem with a file that a sentence names, and not with its words.
type fileError struct{ error }

func (e fileError) Unwrap() error { return e.error }

// readPlay takes the file's name in one of three kinds of quoting, the count and the ends.
func (r *scriptReader) readPlay(step *Step, groups []string) (err error) {
	if step.Pattern.Segments, err = r.loadSegments(r.file.Beside(cmp.Or(groups[:3]...))); err != nil {
		return fileError{err}
	}
	return r.readPatternEnds(step, groups[3], groups[4])
}

// playedFile is what came of reading a load profile.
type playedFile struct {
	segments []Segment
	err      error
}

// mostPlayedRows bounds the memory and the time that a script takes to check.
const mostPlayedRows = 5 * loadprofile.MaxRows

func (r *scriptReader) loadSegments(path string) ([]Segment, error) {
	if r.playedRows > mostPlayedRows {
		return nil, errReported
	}
	file, known := r.played[path]
	if !known {
		file.segments, file.err = r.readSegments(path)
		r.played[path] = file
	}
	if r.playedRows += len(file.segments); r.playedRows > mostPlayedRows {
		return nil, fmt.Errorf("the steps up to here play more than %d rows, the limit for a script; write the step once, inside a repeat, or split the test", mostPlayedRows)
	}
	return file.segments, file.err
}

func (r *scriptReader) readSegments(path string) ([]Segment, error) {
	p, err := loadprofile.Read(path, datalog.Options{})
	if err != nil && strings.Contains(err.Error(), " --") {
		return nil, fmt.Errorf("%w. A script takes no such flags: head the columns time_s and current_ma, with the current drawn as positive", err)
	} else if err != nil {
		return nil, err
	}
	if p.Seconds[len(p.Seconds)-1] > units.LongestTime.Seconds() {
		return nil, fmt.Errorf("%q lasts more than ten years, the limit; check the unit of its times", path)
	}
	var segments []Segment
	for i := 1; i < len(p.Seconds); i++ {
		// Rounding each time, and not each length, keeps errors from adding up.
		lasts := units.FromSeconds(p.Seconds[i]-p.Seconds[0]) - units.FromSeconds(p.Seconds[i-1]-p.Seconds[0])
		if s := (Segment{units.FromAmps(p.Amps[i-1]), lasts}); lasts > 0 {
			segments = append(segments, s)
			r.digest.Write(fmt.Appendf(nil, "%d %d\n", int64(s.Drawn), int64(s.Lasts)))
		}
	}
	if segments == nil {
		return nil, fmt.Errorf("%q lasts no time; end it with a row that gives the last time", path)
	}
	r.digest.Write([]byte{0})
	return segments, nil
}

// readPatternEnds has the pattern played once if it has neither a count nor an end.
func (r *scriptReader) readPatternEnds(step *Step, times, ends string) (err error) {
	if times != "" || ends == "" {
		if step.Pattern.Times, err = parseTimes(cmp.Or(times, "1")); err != nil || ends == "" {
			return err
		}
	}
	return r.readEnds(step, ends)
}

// onePass returns the net charge that playing the segments once draws, and the time it takes.
func (p Pattern) onePass() (ampSeconds, seconds float64) {
	for _, s := range p.Segments {
		ampSeconds += units.Amps(s.Drawn) * s.Lasts.Seconds()
		seconds += s.Lasts.Seconds()
	}
	return ampSeconds, seconds
}
