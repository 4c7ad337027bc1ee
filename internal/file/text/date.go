package text

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const secondsPerDay = 24 * 60 * 60

// Date is a moment in days since 1970-01-01, under each order of day and month.
// Most spellings fix the order, and then the two agree.
type Date struct {
	DayFirst, MonthFirst         float64
	FitsDayFirst, FitsMonthFirst bool
}

var (
	clockPattern = regexp.MustCompile(`(?:t|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? *(?:([ap])\.?m\.?)? *(?:z|utc|gmt)? *(?:([+-])(\d\d):?(\d\d)?)?$`)
	digitsDate   = regexp.MustCompile(`^(\d{1,4})(?:[-/年]|\. ?)(\d\d?)(?:月|(?:[-/月]|\. ?)(\d{1,4})[日.]?)?$`)
	dateField    = regexp.MustCompile(`(\d+)(?:st|nd|rd|th)?|\pL+`)
)

// Date reads the cell as a date, with or without a time of day. A time with no
// zone is taken as UTC. Eight bare digits are left to CompactDate.
func (c Cell) Date() (Date, bool) {
	const shortest, longest = len("2020-1"), 64
	if len(c.Text) < shortest || len(c.Text) > longest || c.IsNumber() {
		return Date{}, false
	}
	s := strings.Join(strings.Fields(strings.ToLower(string(c.Text))), " ")
	s, seconds, ok := cutClock(s)
	if !ok {
		return Date{}, false
	}
	d := digitDate(s)
	if !d.FitsDayFirst && !d.FitsMonthFirst {
		d = wordDate(s)
	}
	d.DayFirst += seconds / secondsPerDay
	d.MonthFirst += seconds / secondsPerDay
	return d, d.FitsDayFirst || d.FitsMonthFirst
}

// CompactDate reads a number such as 19580329 as days since 1970-01-01. Only
// years from 1700 to 2199 count, so that few other numbers pass for dates.
func CompactDate(v float64) (days float64, ok bool) {
	if v < 1700e4 || v >= 2200e4 || v != float64(int(v)) {
		return 0, false
	}
	n := int(v)
	return civilDays(n/1e4, n/100%100, n%100)
}

// cutClock removes a time of day from the end of s, and returns it in seconds after midnight UTC.
func cutClock(s string) (date string, seconds float64, ok bool) {
	if !strings.Contains(s, ":") {
		return s, 0, true
	}
	m := clockPattern.FindStringSubmatch(s)
	if m == nil {
		return "", 0, false
	}
	hour, minute, half := atoi(m[1]), atoi(m[2]), m[4]
	second, _ := strconv.ParseFloat(strings.Replace(m[3], ",", ".", 1), 64)
	if hour > 24 || minute > 59 || second >= 61 || half != "" && hour > 12 {
		return "", 0, false
	}
	if half != "" {
		hour %= 12
	}
	if half == "p" {
		hour += 12
	}
	zone := 60*atoi(m[6]) + atoi(m[7])
	if m[5] == "-" {
		zone = -zone
	}
	return strings.TrimSuffix(s, m[0]), float64(60*(60*hour+minute-zone)) + second, true
}

// digitDate reads 2020-03-04, 2020-03, 4.3.2020 and 3/4/20.
func digitDate(s string) (d Date) {
	m := digitsDate.FindStringSubmatch(s)
	switch {
	case m == nil:
	case len(m[1]) == 4 && m[3] == "":
		return certainDate(atoi(m[1]), atoi(m[2]), 1)
	case len(m[1]) == 4:
		return certainDate(atoi(m[1]), atoi(m[2]), atoi(m[3]))
	case len(m[3]) == 4 || !strings.ContainsAny(s, "-年"): // 20-03-04 may start with its year
		year := fullYear(m[3])
		d.DayFirst, d.FitsDayFirst = civilDays(year, atoi(m[2]), atoi(m[1]))
		d.MonthFirst, d.FitsMonthFirst = civilDays(year, atoi(m[1]), atoi(m[2]))
	}
	return d
}

// wordDate reads "4 Mar 2020", "Wednesday, March 4th, 2020", "04-Mar-20" and "March 2020".
func wordDate(s string) Date {
	if strings.ContainsAny(s, ";\t|\"") {
		return Date{}
	}
	month := 0
	var numbers []string
	for _, m := range dateField.FindAllStringSubmatch(s, -1) {
		switch word := m[0]; {
		case !unicode.IsLetter([]rune(word)[0]):
			numbers = append(numbers, m[1])
		case month == 0 && monthNumber(word) > 0:
			month = monthNumber(word)
		case word != "of" && !isWeekday(word):
			return Date{}
		}
	}
	switch {
	case len(numbers) == 1 && len(numbers[0]) == 4:
		return certainDate(atoi(numbers[0]), month, 1)
	case len(numbers) == 2 && len(numbers[0]) == 4:
		return certainDate(atoi(numbers[0]), month, atoi(numbers[1]))
	case len(numbers) == 2:
		return certainDate(fullYear(numbers[1]), month, atoi(numbers[0]))
	}
	return Date{}
}

func monthNumber(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return false
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

// fullYear returns 0 for two digits from 40 to 68, on whose century programs disagree.
func fullYear(digits string) int {
	switch year := atoi(digits); {
	case len(digits) == 4:
		return year
	case len(digits) == 2 && year < 40:
		return 2000 + year
	case len(digits) == 2 && year > 68:
		return 1900 + year
	}
	return 0
}

func certainDate(year, month, day int) Date {
	days, ok := civilDays(year, month, day)
	return Date{days, days, ok, ok}
}

func civilDays(year, month, day int) (days float64, ok bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(t.Unix() / secondsPerDay), year > 0 && t.Day() == day && int(t.Month()) == month
}

// atoi reads the digits that a pattern matched, or none as 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
