"""Three switches in a triangle, each with one host: mn --custom examples/triangle.py --topo triangle"""

from mininet.topo import Topo


class Triangle(Topo):
    def build(self) -> None:
        for number in "1", "2", "3":
            self.addLink(self.addHost("h" + number), self.addSwitch("s" + number))
        self.addLink("s1", "s2")
        self.addLink("s2", "s3")
        self.addLink("s3", "s1")


topos = {"triangle": Triangle}
