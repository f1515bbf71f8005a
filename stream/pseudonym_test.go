package stream

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func TestNormalizeMAC(t *testing.T) {
	for want, spellings := range map[string][]string{
		"001B638445E6": {
			"00:1B:63:84:45:E6", "00-1b-63-84-45-e6", "001b.6384.45e6", "001b638445e6", "0x001B638445E6",
			" 00 1B 63 84 45 E6 ", "0:1b:63:84:45:e6", "001B63-8445E6",
		},
		"8445E6":   {"84:45:e6", "8445e6"},
		"ABC":      {"abc"},
		"1-234":    {"1-234"},
		"1-2":      {"1-2"},
		"q8Zk+/A=": {" q8Zk+/A= "},
		"Q8ZK+/A=": {"Q8ZK+/A="},
		"00::1b":   {"00::1b"},
		"":         {" "},
	} {
		for _, spelling := range spellings {
			if got := NormalizeMAC(spelling); got != want {
				t.Errorf("%q: got %q, want %q", spelling, got, want)
			}
		}
	}
}

func TestPseudonymsRotateAtLocalMidnightAndOverlap(t *testing.T) {
	// Clocks in Santiago skip from midnight to one on 2026-09-06.
	for name, midnight := range map[string]string{
		"Asia/Kathmandu": "2026-03-03T00:00:00+05:45", "America/Santiago": "2026-09-06T01:00:00-03:00",
	} {
		zone, _ := time.LoadLocation(name)
		turn, _ := time.Parse(time.RFC3339, midnight)
		p := NewPseudonymiser(testKey, zone)
		at := func(offset time.Duration) Sighting {
			return p.Sighting(Detection{Time: turn.Add(offset), MAC: "aa:bb:cc"})
		}
		before, after := at(-time.Second), at(0)
		if before.Device == after.Device || after.Previous != before.Device || after.Lasting != before.Lasting {
			t.Errorf("%s: across midnight %+v became %+v", name, before, after)
		}
		if at(-23*time.Hour).Device != before.Device || at(22*time.Hour).Device != after.Device {
			t.Errorf("%s: the pseudonym changed during a day", name)
		}
	}
}

func TestPseudonymsDependOnKeyAndDeviceOnly(t *testing.T) {
	of := func(key []byte, mac string) Device {
		return NewPseudonymiser(key, nil).Sighting(Detection{Time: morning, MAC: mac}).Device
	}
	one := of(testKey, "aa:bb:cc")
	if one != of(testKey, "AABBCC") || one == of(testKey, "aa:bb:cd") || one == of(NewKey(), "aa:bb:cc") {
		t.Error("pseudonyms do not follow the key and the device")
	}
	if first, second := of(nil, "aa:bb:cc"), of(nil, "aa:bb:cc"); first == second {
		t.Error("an empty key is not random")
	}
	// Checkpoints hold pseudonyms, so a release must not change how they are made.
	if want := Device(0xf87bfbabb539e05d); one != want {
		t.Errorf("got %#x, want %#x", one, want)
	}
}

func TestRotatingFollowsTheTypeNotTheBits(t *testing.T) {
	for addressType, want := range map[string]bool{
		"": false, "public": false, "random_static": false, "Static Random": false, "classic": false,
		"rotating": true, "random": true, "RPA": true, "random-resolvable": true, "non_resolvable_private": true,
	} {
		d := Detection{Time: morning, MAC: "4C:00:11:22:33:44", AddressType: addressType}
		if got := NewPseudonymiser(testKey, nil).Sighting(d).Rotating; got != want {
			t.Errorf("%q: got %v, want %v", addressType, got, want)
		}
	}
}
