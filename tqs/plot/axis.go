package plot

import (
	"math"
	"time"

	"gonum.org/v1/plot"
)

// Axis describes a coordinate.
type Axis struct {
	// Label names it.
	Label string
	// Dates says that it counts days since 1970-01-01, and is to be marked with dates.
	Dates bool
}

// show sets up a plot's axis for the range from lo to hi.
func (a Axis) show(axis *plot.Axis, lo, hi float64) {
	setRange(axis, lo, hi, 0)
	if axis.Label.Text = shown(a.Label); a.Dates {
		axis.Tick.Marker = dateTicks{}
	}
}

// dateTicks marks the starts of round numbers of years, months, days, hours or minutes.
type dateTicks struct{}

// Ticks implements plot.Ticker.
func (dateTicks) Ticks(lo, hi float64) (ticks []plot.Tick) {
	const (
		most                = 6
		secondsPerDay       = 86400
		daysPerYear, latest = 365.2425, 2.9e6 // the year 9909
		minutesPerDay       = 1440
	)
	days := hi - lo
	if max(-lo, hi) > latest || days*minutesPerDay < 2 {
		return roundTicks{}.Ticks(lo, hi)
	}
	mark := func(t time.Time, layout string) {
		if day := float64(t.Unix()) / secondsPerDay; day >= lo && day <= hi {
			ticks = append(ticks, plot.Tick{Value: day, Label: t.Format(layout)})
		}
	}
	// stride returns the first of the steps that makes few enough ticks.
	stride := func(length float64, steps ...int) (step int) {
		for _, step = range steps {
			if length/float64(step) <= most {
				break
			}
		}
		return step
	}
	first := time.Unix(int64(math.Floor(lo))*secondsPerDay, 0).UTC()
	switch years := days / daysPerYear; {
	case years > 3:
		for _, year := range (roundTicks{whole: true}).Ticks(1970+lo/daysPerYear, 1970+hi/daysPerYear) {
			mark(time.Date(int(year.Value), time.January, 1, 0, 0, 0, 0, time.UTC), "2006")
		}
	case 12*years > 3:
		for month := 0; float64(month) <= 12*(years+1); month += stride(12*years, 1, 2, 3, 6) {
			mark(time.Date(first.Year(), time.January+time.Month(month), 1, 0, 0, 0, 0, time.UTC), "2006-01")
		}
	case days > 3:
		for day := 0; float64(day) <= days+1; day += stride(days, 1, 2, 7, 14) {
			mark(first.AddDate(0, 0, day), time.DateOnly)
		}
	default:
		for minute := 0; float64(minute) <= minutesPerDay*(days+1); minute += stride(minutesPerDay*days, 1, 5, 15, 30, 60, 180, 360, 720) {
			mark(first.Add(time.Duration(minute)*time.Minute), "01-02 15:04")
		}
	}
	return ticks
}
