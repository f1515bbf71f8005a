# A traffic centre's setup: its own brokers, TLS and logins. ingestd, estimd and lodm all read this one file.
region: my-city
timezone: Australia/Brisbane

network:
  osm: roads.osm.pbf
  scanners: scanners.csv
  sites: sites.csv
  zones: zones.geojson

series:
  # For the control room: the last hour, every quarter of an hour.
  - {name: live, length: 1h, step: 15m, model: routes}
  # For modellers: the published model over each peak, with the penetration that routes finds.
  - name: peaks
    length: 3h
    periods: ["weekdays 06:00-09:00", "weekdays 15:00-18:00"]
    model: tensor
    eta: corrected

kafka:
  brokers: ["kafka1.example.org:9093", "kafka2.example.org:9093"]
  tls: true
  # A secret is {env: NAME} or {file: PATH}, and is never logged.
  sasl: {mechanism: scram-sha-512, user: lodm, password: {env: KAFKA_PASSWORD}}

ingest:
  lateness: 3m                    # how far out of order records may arrive
  idle: 5m                        # above the longest outage after which a collector sends what it saved
  mac_key: {env: LODM_MAC_KEY}    # the same on every standby

nats:
  url: tls://nats1.example.org:4222,tls://nats2.example.org:4222,tls://nats3.example.org:4222
  credentials: lodm.creds

results:
  retention: 30d
  suppress_below: 5               # pools the OD pairs with fewer trips

http:
  listen: "127.0.0.1:8080"        # the map and metrics; any other address needs a token
