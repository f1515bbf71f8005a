package config

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

// HTTP says where the map, the metrics and the health checks are served.
type HTTP struct {
	// Listen is the address of estimd and `lodm up`. Empty means 127.0.0.1:8080, or a free port if that is taken.
	Listen string `yaml:"listen"`
	// IngestListen is the address of ingestd. Empty means the port after Listen's.
	IngestListen string `yaml:"ingest_listen"`
	Token        Secret `yaml:"token"`
	// AllowUnauthenticated permits serving beyond loopback without a token.
	AllowUnauthenticated bool `yaml:"allow_unauthenticated"`
}

func defaultHTTP() HTTP { return HTTP{} }

// CheckAddress refuses an address that is malformed, or open to other machines without a token or the opt-out.
func (h HTTP) CheckAddress(address string) error {
	host, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fmt.Errorf("%q is not an address; write HOST:PORT, as in 127.0.0.1:8080", address)
	}
	if !IsLoopback(host) && !h.Token.IsSet() && !h.AllowUnauthenticated {
		return fmt.Errorf("%s can be reached from other machines; listen on 127.0.0.1, set http.token, "+
			"or opt out with http.allow_unauthenticated: true", address)
	}
	return nil
}

// IsLoopback reports whether host names this machine alone.
func IsLoopback(host string) bool {
	ip, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

func (h *HTTP) check(f faults) {
	h.Token.check(f.in("token"))
	for _, field := range [][2]string{{"listen", h.Listen}, {"ingest_listen", h.IngestListen}} {
		if key, address := field[0], field[1]; address != "" {
			if err := h.CheckAddress(address); err != nil {
				f.add(key, "%v", err)
			}
		}
	}
	if h.Listen != "" && h.Listen == h.IngestListen && !strings.HasSuffix(h.Listen, ":0") {
		f.add("ingest_listen", "is the same as listen; give ingestd its own port, or leave the key out")
	}
}
