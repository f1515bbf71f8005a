package config

// Network says where the map and the sensors are.
type Network struct {
	OSM      Path `yaml:"osm"`
	Scanners Path `yaml:"scanners"`
	Sites    Path `yaml:"sites"`
	Zones    Path `yaml:"zones"`
}

func defaultNetwork() Network { return Network{} }

func (n *Network) check(_ faults) {}
