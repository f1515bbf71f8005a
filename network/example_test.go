package network_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/paulmach/orb"

	"lodm/network"
)

func Example() {
	roads, err := network.ReadOSM(strings.NewReader(`<osm>
		<node id="1" lat="-27.47" lon="153.00"/>
		<node id="2" lat="-27.47" lon="153.01"/>
		<node id="3" lat="-27.47" lon="153.02"/>
		<way id="10">
			<nd ref="1"/><nd ref="2"/><nd ref="3"/>
			<tag k="highway" v="primary"/><tag k="name" v="River Road"/>
		</way>
	</osm>`))
	if err != nil {
		log.Fatal(err)
	}
	net, report, err := network.Build(network.Input{
		Roads: roads,
		Scanners: []network.ScannerSpec{
			{ID: "west", Point: orb.Point{153.00, -27.47}},
			{ID: "east", Point: orb.Point{153.02, -27.47}},
		},
		Sites: []network.SiteSpec{
			{ID: "L1", Point: orb.Point{153.005, -27.47}, Bearing: new(90.0)},
			{ID: "L2", Point: orb.Point{-27.47, 153.015}, Bearing: new(270.0)},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	site := net.Sites[0]
	link := net.Links[site.Link]
	fmt.Printf("%s is %.0f%% along %s, %.0f m\n", site.ID, 100*site.Along, link.Name, link.LengthM)
	fmt.Println(report.Sites.Unmatched[0])
	// Output:
	// L1 is 25% along River Road, 1973 m
	// "L2": latitude 153.015 and longitude -27.47 are swapped; exchange the columns
}
