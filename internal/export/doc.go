// Package export writes one window in the formats of spreadsheets, data frames, GIS and transport models.
//
// Every format carries every trip of the window, so all add up to the same totals. Trips that belong to no
// zone, or that are hidden for privacy, go between stand-ins named [result.NoZone] and [result.Hidden].
package export
