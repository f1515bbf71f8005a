package config

import (
	"net/url"
	"strings"
)

// NATS says how to reach the servers that hold state and results.
type NATS struct {
	// URL is one server, or several separated by commas. Empty means the embedded server in data_dir.
	URL string `yaml:"url"`
	// Replicas is the number of servers that keep each stream. Zero is three in a cluster, else one.
	Replicas int    `yaml:"replicas"`
	User     string `yaml:"user"`
	Password Secret `yaml:"password"`
	Token    Secret `yaml:"token"`
	// Credentials is a .creds file, and NKey a file with a user's seed.
	Credentials Path `yaml:"credentials"`
	NKey        Path `yaml:"nkey"`
	TLS         TLS  `yaml:"tls"`
}

func defaultNATS() NATS { return NATS{} }

// Servers lists the servers' addresses, without any credentials in their URLs.
func (n NATS) Servers() string {
	var hosts []string
	for server := range strings.SplitSeq(n.URL, ",") {
		if parsed, err := parseServer(server); err == nil {
			hosts = append(hosts, parsed.Host)
		}
	}
	return strings.Join(hosts, ",")
}

func parseServer(server string) (*url.URL, error) {
	if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
		server = "nats://" + server
	}
	return url.Parse(server)
}

func (n *NATS) check(f faults) {
	if n.URL != "" {
		n.checkURL(f)
	}
	within(f, "replicas", n.Replicas, 0, 5)
	n.Password.check(f.in("password"))
	n.Token.check(f.in("token"))
	n.TLS.check(f.in("tls"))
	if n.Password.IsSet() && n.User == "" {
		f.add("password", "needs a user")
	}
	if countTrue(n.User != "", n.Token.IsSet(), n.Credentials != "", n.NKey != "") > 1 {
		f.add("", "give only one of user, token, credentials and nkey")
	}
}

// checkURL never quotes the URL, which may hold a password.
func (n *NATS) checkURL(f faults) {
	for server := range strings.SplitSeq(n.URL, ",") {
		parsed, err := parseServer(server)
		if err != nil || parsed.Hostname() == "" || strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") {
			f.add("url", "is not a server address; write nats://HOST:PORT, with commas between several, "+
				"and put any password under nats.password")
			return
		}
		f.oneOf("url", parsed.Scheme, "nats", "tls", "ws", "wss")
	}
}
