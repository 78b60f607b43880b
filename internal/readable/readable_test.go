package readable

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDurationChoosesTheUnitThatFits(t *testing.T) {
	for seconds, want := range map[float64]string{
		0: "0 s", 0.01234: "12.3 ms", 0.9996: "1 s", 0.9994: "999 ms", 2.5e-7: "250 ns", 3e-12: "3 ps", 4.56e-5: "45.6 µs",
		90: "90 s", 150: "2.5 min", 3600: "60 min", 9000: "2.5 h", 864000: "10 d", -0.002: "-2 ms", math.Inf(1): Missing,
	} {
		assert.Equal(t, want, Duration(seconds), "%g", seconds)
	}
}

func TestNumbersKeepThreeDigitsOrAllWholeOnes(t *testing.T) {
	for x, want := range map[float64]string{
		1234567.4: "1,234,567", 100: "100", 99.96: "100", 12.345: "12.3", 0.5: "0.5", 0.000123456: "0.000123",
		-1234: "-1,234", 1.5e-9: "1.5e-09", 2.5e20: "2.5e+20",
	} {
		assert.Equal(t, want, Number(x), "%g", x)
	}
	assert.Equal(t, "0.0", Fixed(-0.01, 1))
	assert.Equal(t, Missing, Number(math.NaN()))
}

func TestPercentDoesNotRoundASmallShareToNothing(t *testing.T) {
	assert.Equal(t, "67.5%", Percent(0.675))
	assert.Equal(t, "100%", Percent(1))
	assert.Equal(t, "0.002%", Percent(0.00002))
}

func TestLineDisarmsControlCharacters(t *testing.T) {
	assert.Equal(t, "a b \uFFFD[2J\uFFFDé待\uFFFD", Line("a\nb\t\x1b[2J\u202eé待\xff"))
}

func TestWords(t *testing.T) {
	assert.Equal(t, "待ち…", Shorten("待ち行列", 3))
	assert.Equal(t, "待ち行列", Shorten("待ち行列", 4))
	assert.Equal(t, "a, b and c", List([]string{"a", "b", "c"}))
	assert.Equal(t, "1,200 runs", Plural(1200, "run"))
	assert.Equal(t, "rack[*].web[*].cpu[batch]", WithoutIndexes("rack[1].web[20].cpu[batch]"))
}
