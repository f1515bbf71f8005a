# Austin's Post Oak AWAM Bluetooth readers and radar counts. AWAM's address and match files, the portal's
# exports of both, and the radar counts are each recognised, so one run may mix them.
#
#   lodm check --config austin.yaml --detections 'Austin_bt_*.txt' --counts Radar_Traffic_Counts.csv
region: austin
timezone: America/Chicago

network:
  osm: roads.osm.pbf
  scanners: Travel_Sensors.csv
  # Travel_Sensors.csv has the radars' positions under KITS_ID, but one radar counts both directions.
  # Give each direction a row:
  #   site_id,lat,lon,direction
  #   3,30.2921,-97.7473,NB
  #   3,30.2921,-97.7473,SB
  sites: radars.csv

input:
  scanners:
    columns: {scanner_id: READER_ID, lat: LOCATION_LATITUDE, lon: LOCATION_LONGITUDE}
    where: {SENSOR_TYPE: BLUETOOTH}
  detections:
    date_order: month_first
    repeated_hour: drop         # AWAM writes local times without an offset
  counts:
    columns: {site_id: KITS ID, direction: Direction, lane: Lane, time: Read Date, count: Volume}
    interval: 15m
    date_order: month_first
    repeated_hour: drop

series:
  - {name: hourly, length: 1h, step: 15m}
