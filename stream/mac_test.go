package stream

import "testing"

func TestTheUsualNotationIsNormalisedAsAnyOtherIs(t *testing.T) {
	const usual = "00:1b:63:84:45:E6"
	for at := range usual {
		for replacement := range 256 {
			token := usual[:at] + string([]byte{byte(replacement)}) + usual[at+1:]
			if got, want := NormalizeMAC(token), string(appendNormalToken(nil, token)); got != want {
				t.Errorf("%q: got %q, want %q", token, got, want)
			}
		}
	}
}
