package config_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"lodm/internal/config"
)

func TestOperatingKeys(t *testing.T) {
	for text, fault := range map[string]string{
		`http: {listen: "[::1]:80", ingest_listen: "localhost:81"}`:   "",
		`http: {listen: ":8080", token: {env: T}}`:                    "",
		`http: {listen: "0.0.0.0:8080", allow_unauthenticated: true}`: "",
		`http: {listen: ":8080"}`:                                     "http.listen: :8080 can be reached from other machines",
		`http: {ingest_listen: "maps.example.org:80", token: ""}`:     "http.ingest_listen: maps.example.org:80 can be reached",
		`http: {listen: 8080}`:                                        "write HOST:PORT",
		`http: {listen: "127.0.0.1:80", ingest_listen: 127.0.0.1:80}`: "give ingestd its own port",
		`http: {token: "${TOKEN}"}`:                                   "write {env: NAME}",
		`http: {token: {env: A, file: b}}`:                            "only one of value, env and file",
		`nats: {url: "nats://a:4222, tls://b:4222,c"}`:                "",
		`nats: {url: "http://a:4222"}`:                                `"http" is not known`,
		`nats: {url: "nats://me:hunter2/x@a:4222"}`:                   "is not a server address",
		`nats: {password: hunter2}`:                                   "needs a user",
		`nats: {user: me, token: hunter2}`:                            "only one of user, token",
		`nats: {tls: {cert: c.pem}}`:                                  "both cert and key",
		`nats: {replicas: 7}`:                                         "use 0 to 5",
		`results: {retention: 0, suppress_below: 5}`:                  "",
		`results: {retention: -1h}`:                                   "too short",
		`results: {suppress_below: .nan}`:                             "out of range",
	} {
		_, err := config.Parse([]byte(text), "lodm.yaml")
		if got := fmt.Sprint(err); (err == nil) != (fault == "") || !strings.Contains(got, fault) || strings.Contains(got, "hunter2") {
			t.Errorf("%s: got %v, want %q", text, err, fault)
		}
	}
}

func TestSecretsDoNotPrint(t *testing.T) {
	section := config.NATS{Password: config.Secret{Value: "hunter2"}}
	encoded, err := json.Marshal(section)
	if shown := fmt.Sprintf("%v %+v %#v %s", section, section, section, encoded); err != nil || strings.Contains(shown, "hunter2") {
		t.Error(shown, err)
	}
}
