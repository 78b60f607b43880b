package workload

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The standard library writes the dates, so it is the judge of what they mean.
func TestDatesAgreeWithPackageTime(t *testing.T) {
	layouts := map[string]reading{
		time.RFC3339Nano: yearFirst, time.RFC1123Z: dayFirst, time.RubyDate: monthFirst,
		"2006-01-02 15:04:05,000000000-07:00":     yearFirst,
		"2006-01-02 15:04:05.999999999 -0700 MST": dayFirst,
		"20060102T150405Z0700":                    monthFirst,
		"[02/Jan/2006:15:04:05 -0700]":            monthFirst,
		"2006/1/2 15:04:05":                       dayFirst,
		"2006-01-02_15-04-05":                     dayFirst,
		"20060102150405":                          yearFirst,
		"02.01.2006 15.04.05":                     dayFirst,
		"2.1.06, 15:04:05.000000000":              dayFirst,
		"02/01/2006 15:04:05":                     dayFirst,
		"1/2/06 3:04:05\u202fPM":                  monthFirst,
		"06-01-02 15:04:05":                       yearFirst,
		"02-Jan-06 03:04:05 pm":                   yearFirst,
		"Monday, January 2, 2006 at 3:04:05PM":    dayFirst,
		"Jan 2, 2006 @ 15:04:05.000000000":        dayFirst,
		time.UnixDate:                             dayFirst,
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 300 {
		instant := time.Unix(random.Int64N(3e9), random.Int64N(1e9))
		zone := []*time.Location{time.UTC, time.FixedZone("CEST", 7200), time.FixedZone("PST", -8*3600)}[i%3]
		for layout, order := range layouts {
			text := instant.In(zone).Format(layout)
			want, err := time.ParseInLocation(layout, text, time.UTC)
			require.NoError(t, err)
			if layout == time.UnixDate {
				want = instant.Truncate(time.Second) // package time ignores a zone that it does not know
			}
			got, ok := order.figure(text)
			require.True(t, ok, text)
			require.Equal(t, want.Unix(), got.whole, text)
			require.InDelta(t, want.Nanosecond(), got.fraction*1e9, 1e-3, text)
		}
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for _, text := range []string{"", "May", "1-1", "Nov 16 18:17:03", "2024-13-01", "2024-04-31", "2024-01-01 25:00",
		"2024-01-01 10:61", "2024-01-01 13:00 PM", "2024-01-01 10:00 IST", "2024-01-01 10:00 5", "1.2.3", "10.0.0.1", "17:03.9"} {
		for order := monthFirst; order <= yearFirst; order++ {
			_, ok := order.figure(text)
			assert.False(t, ok, text)
		}
	}
}

func TestOrderOfDayAndMonth(t *testing.T) {
	for _, c := range []struct{ first, second, option, gap string }{
		{"12/01/2024 10:00", "13/01/2024 10:00", "", "86400"},
		{"01/12/2024 10:00", "01/13/2024 10:00", "", "86400"},
		{"01.02.2024", "02.02.2024 00:01", "", "86460"},
		{"01/02/2024 10:00", "01/02/2024 11:00", "", "3600"},
		{"01/02/2024 10:00", "02/02/2024 10:00", "dmy", "86400"},
		{"01/02/2024 10:00", "02/02/2024 10:00", "MDY", "2678400"},
		{"20240131235959", "20240201000001", "ymd", "2"},
		{"2024-03-31T01:59:00+01:00", "2024-03-31T03:00:00+02:00", "", "60"},
		{"9:59:59.5", "10:00", "", "0.5"},
	} {
		rows, err := replay(write(t, "t.csv", "t\n"+c.first+"\n"+c.second), Options{Time: "t", Dates: c.option})
		assert.NoError(t, err, c)
		assert.Equal(t, []string{"0", c.gap}, rows, c)
	}
}
