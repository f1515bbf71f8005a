package display

import (
	"strings"
	"testing"
	"time"
)

func TestTimeLeftIgnoresWorkDoneEarlier(t *testing.T) {
	var out strings.Builder
	clock, bar := time.Now(), NewBar(&out)
	bar.now = func() time.Time { return clock }
	bar.Skip(0.5, "5 windows")
	clock = clock.Add(time.Second)
	bar.Show(0.51, "too soon for a log")
	clock = clock.Add(29 * time.Second)
	bar.Show(0.625, "6 windows")
	const want = "[============            ]  50%  5 windows\n[===============         ]  62%  6 windows, 1m31s left\n"
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
