package page

import "math"

// traceBuckets is the most slices that a trace cuts its X range into. At least
// half are in use, which is about one for each pixel of a chart.
const traceBuckets = 800

// Trace thins a series of any length in constant memory. It keeps the first and
// last points, and the lowest and highest of each slice of the X range, so no
// peak is lost. A gap is kept if it is wide enough to see. The zero value is
// ready for use.
type Trace struct {
	buckets     []bucket
	origin      float64
	width       float64 // of a bucket; zero until X first moves
	added       int64
	first, last numbered
	lifted      bool
}

// numbered is a point and its place in the series, from 1. Zero means none.
type numbered struct {
	Point
	place int64
}

type bucket struct {
	low, high numbered
	gap       bool
	resumes   int64 // the place of the first point after a Break, or zero
}

func (b *bucket) add(p numbered) {
	if p.place == 0 {
		return
	}
	if b.low.place == 0 || p.Y < b.low.Y {
		b.low = p
	}
	if b.high.place == 0 || p.Y > b.high.Y {
		b.high = p
	}
}

// Add takes the next point. X must not fall, and a NaN in Y is a gap.
func (t *Trace) Add(x, y float64) {
	if (Point{X: x}).gap() {
		return
	}
	if t.buckets == nil {
		t.buckets, t.origin = make([]bucket, traceBuckets), x
	}
	b := t.bucketAt(x)
	t.added++
	p := numbered{Point{x, y}, t.added}
	if p.gap() {
		b.gap = true
		return
	}
	if t.lifted {
		b.resumes, t.lifted = p.place, false
	}
	b.add(p)
	if t.last = p; t.first.place == 0 {
		t.first = p
	}
}

// Break ends the line at the last point, however soon the next one follows.
func (t *Trace) Break() { t.lifted = true }

func (t *Trace) bucketAt(x float64) *bucket {
	if x <= t.origin {
		return &t.buckets[0]
	}
	if t.width == 0 {
		t.width = (x - t.origin) / (traceBuckets / 2)
	}
	for (x-t.origin)/t.width >= traceBuckets {
		for i := range traceBuckets / 2 {
			merged, next := t.buckets[2*i], t.buckets[2*i+1]
			merged.add(next.low)
			merged.add(next.high)
			merged.gap, merged.resumes = merged.gap || next.gap, max(merged.resumes, next.resumes)
			t.buckets[i] = merged
		}
		clear(t.buckets[traceBuckets/2:])
		t.width *= 2
	}
	return &t.buckets[int((x-t.origin)/t.width)]
}

// Points returns the thinned series in order, with X divided by xUnit and Y by
// yUnit.
func (t *Trace) Points(xUnit, yUnit float64) []Point {
	var points []Point
	var place, resumes int64
	keep := func(p numbered) {
		if place > 0 && place < resumes && p.place >= resumes {
			points = append(points, Point{math.NaN(), math.NaN()})
		}
		if p.place > place {
			points, place = append(points, Point{p.X / xUnit, p.Y / yUnit}), p.place
		}
	}
	broken := false
	keep(t.first)
	for _, b := range t.buckets {
		if b.low.place == 0 {
			broken = broken || b.gap
			continue
		}
		if b.high.place < b.low.place {
			b.low, b.high = b.high, b.low
		}
		if broken && b.low.place > place {
			points = append(points, Point{math.NaN(), math.NaN()})
		}
		if broken = false; place >= resumes {
			resumes = b.resumes
		}
		keep(b.low)
		resumes = max(resumes, b.resumes)
		keep(b.high)
	}
	keep(t.last)
	return points
}
