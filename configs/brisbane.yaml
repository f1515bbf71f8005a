# Brisbane City Council's intersection volumes: a record per approach and signal cycle, with the vehicles of
# each lane in mf1 to mf4. The mapping applies to saved JSON and to the same records on Kafka.
#
#   lodm check --config brisbane.yaml --counts 'volumes/*.json'
region: brisbane
timezone: Australia/Brisbane

network:
  osm: roads.osm.pbf
  scanners: signals.csv         # tsc,latitude,longitude: the signals that have a scanner
  # The feed does not say where an approach is, so give each of its lanes a row:
  #   site_id,lane,lat,lon,bearing_deg
  #   644,SA-256/1,-27.4712,153.0231,140
  #   644,SA-256/2,-27.4712,153.0231,140
  sites: approaches.csv

input:
  counts:
    # This layout is recognised without a mapping. It is spelled out as a start for exports that differ.
    columns:
      site_id: tsc
      lane: lane|id
      time: recorded
      interval_s: ct
    lanes: mf*                  # measured flow; rf* is the flow as SCATS reconstitutes it

series:
  - {name: peak, length: 3h, step: 15m}
