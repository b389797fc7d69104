package config

import "github.com/sluice-sdn/sluice/network"

// Class numbers a class by its name. It takes no name, or an unknown one, for the default class.
func (c *Config) Class(name string) (class network.Class, known bool) {
	for i, candidate := range c.Classes {
		if candidate.Name == name {
			return network.Class(i), true
		}
	}
	return 0, name == ""
}

// ClassNames lists the classes in the order of their numbers.
func (c *Config) ClassNames() []string {
	names := make([]string, len(c.Classes))
	for i, class := range c.Classes {
		names[i] = class.Name
	}
	return names
}
