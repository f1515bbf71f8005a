package result_test

import (
	"encoding/json"
	"strings"
	"testing"

	"lodm/result"
)

func TestOnlyASiteWithAWholeCountPublishesIt(t *testing.T) {
	for site, want := range map[result.SiteHealth]string{
		{Status: "dead"}:                     `"dead","counted":0,"sampled":0}`,
		{Status: "stuck", Counted: 999}:      `"stuck","counted":999,"sampled":0}`,
		{Status: "missing"}:                  `"missing","sampled":0}`,
		{Status: "incomplete", Counted: 220}: `"incomplete","sampled":0}`,
	} {
		if got, err := json.Marshal(site); err != nil || !strings.HasSuffix(string(got), want) {
			t.Errorf("got %s, %v; want it to end in %s", got, err, want)
		}
	}
}
