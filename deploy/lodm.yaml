# The configuration that compose.yaml mounts.
region: my-city
timezone: Australia/Brisbane

network:
  osm: city/roads.osm.pbf
  scanners: city/scanners.csv
  sites: city/sites.csv

series:
  - {name: routes, length: 1h, step: 15m, model: routes}
  - {name: tensor, length: 1h, step: 15m, model: tensor}

kafka: {brokers: ["kafka:19092"]}
nats: {url: "nats://nats:4222"}

# A container must listen beyond its own loopback to be reached, which takes a token.
http:
  listen: "0.0.0.0:8080"
  token: {env: LODM_HTTP_TOKEN}
