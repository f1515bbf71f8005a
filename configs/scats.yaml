# Loop counts from SCATS, as Victoria publishes them: a row per signal, detector and day, with the 15-minute
# volumes in V00 to V95. Blank and negative cells are missing, never zero.
#
#   lodm check --config scats.yaml --counts 'VSDATA_*.csv'
region: melbourne
timezone: Australia/Melbourne

network:
  osm: roads.osm.pbf
  scanners: scanners.csv
  # A signal's detectors lie on several approaches, so give each one a row:
  #   site_id,detector,lat,lon,direction
  #   100,1,-37.8012,144.9611,N
  #   100,2,-37.8012,144.9611,N
  #   100,5,-37.8006,144.9613,S
  # These make the sites 100/N, with two lanes, and 100/S. Leave out pedestrian buttons and unused inputs.
  sites: detectors.csv

input:
  counts:
    # This layout is recognised without a mapping. It is spelled out as a start for exports that differ.
    columns:
      site_id: NB_SCATS_SITE|SCATS Number
      lane: NB_DETECTOR|VR Internal Loc
      time: QT_INTERVAL_COUNT|Date
    bins: V*
    interval: 15m
    date_order: day_first
    repeated_hour: drop         # the night clocks go back has 96 columns for 100 intervals

series:
  - {name: hourly, length: 1h, step: 15m}
