package result

import (
	"context"
	"errors"
	"testing"
)

func TestCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	c, loaded := newCache(2, func(string) int { return 1 }), ""
	for _, key := range "abacab" {
		_, _ = c.get(t.Context(), string(key), func(context.Context) (string, error) {
			loaded += string(key)
			return "", nil
		})
	}
	if loaded != "abcb" {
		t.Errorf("loaded %s, want abcb", loaded)
	}
}

func TestCacheForgetsFailuresAndOutlivesACallerWhoLeaves(t *testing.T) {
	c := newCache(2, func(int) int { return 1 })
	broken := errors.New("broken")
	fail := func(context.Context) (int, error) { return 0, broken }
	if _, err := c.get(t.Context(), "k", fail); !errors.Is(err, broken) {
		t.Fatalf("got %v", err)
	}
	ctx, leave := context.WithCancel(t.Context())
	release := make(chan struct{})
	_, err := c.get(ctx, "k", func(ctx context.Context) (int, error) {
		leave()
		<-release
		return 7, ctx.Err()
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	close(release)
	if got, err := c.get(t.Context(), "k", fail); got != 7 || err != nil {
		t.Errorf("got %d, %v; want the first caller's load", got, err)
	}
}
