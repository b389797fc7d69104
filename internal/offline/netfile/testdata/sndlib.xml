<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes><node id="A"/><node id="B"/><node id="C"/></nodes>
  <links>
   <link id="L1"><source>A</source><target>B</target><preInstalledModule><capacity>100.0</capacity></preInstalledModule></link>
   <link id="L2"><source>B</source><target>C</target>
    <additionalModules><addModule><capacity>155.0</capacity></addModule><addModule><capacity>622.0</capacity></addModule></additionalModules>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>A</source><target>C</target><demandValue> 40.5 </demandValue></demand>
  <demand id="D2"><source>C</source><target>A</target><demandValue>2.0</demandValue></demand>
 </demands>
</network>
