# Berlin's infrared detectors (Verkehrsdetektion): a row per lane and hour, and a workbook of the detectors.
# The lanes of a cross-section (MQ) are summed only when all of them report.
#
#   lodm check --config berlin.yaml --counts det_val_hr_2024_01.csv.gz
region: berlin
timezone: Europe/Berlin

network:
  osm: roads.osm.pbf
  scanners: scanners.csv
  sites: Stammdaten_Verkehrsdetektion.xlsx

input:
  # Both layouts are recognised without a mapping. They are spelled out as a start for exports that differ.
  sites:
    columns:
      site_id: MQ_KURZNAME
      detector: DET_ID15
      lat: BREITE (WGS84)
      lon: LÄNGE (WGS84)
      bearing_deg: RICHTUNG
  counts:
    columns:
      site_id: detid_15|mq_name   # the files by detector, or those by cross-section
      time: [tag, stunde]
      count: q_kfz_det_hr|q_kfz_mq_hr   # all motor vehicles; q_pkw_det_hr is cars alone
    interval: 1h
    date_order: day_first
    repeated_hour: drop

series:
  - {name: hourly, length: 1h, step: 1h}
