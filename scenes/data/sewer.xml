<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2026-12-20" time="12:00:00">
  <Units>
    <Metric linearUnit="meter" diameterUnit="millimeter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="milliBars"/>
  </Units>
  <PipeNetworks>
    <PipeNetwork name="Foul" pipeNetType="sanitary">
      <Structs>
        <Struct name="MH 1" elevRim="64.0" elevSump="62.90">
          <Center>1996.4 986.1</Center>
          <CircStruct diameter="900"/>
          <Invert elev="63.0" flowDir="out" refPipe="Foul sewer 1"/>
        </Struct>
        <Struct name="MH 2" elevRim="64.0" elevSump="62.85">
          <Center>1991.1 985.0</Center>
          <CircStruct diameter="900"/>
          <Invert elev="62.95" flowDir="in" refPipe="Foul sewer 1"/>
          <Invert elev="62.95" flowDir="out" refPipe="Foul sewer 2"/>
        </Struct>
        <Struct name="MH 3" elevRim="64.0" elevSump="62.75">
          <Center>1985.0 978.5</Center>
          <CircStruct diameter="900"/>
          <Invert elev="62.85" flowDir="in" refPipe="Foul sewer 2"/>
        </Struct>
      </Structs>
      <Pipes>
        <Pipe name="Foul sewer 1" refStart="MH 1" refEnd="MH 2">
          <CircPipe diameter="225" material="clay"/>
        </Pipe>
        <Pipe name="Foul sewer 2" refStart="MH 2" refEnd="MH 3">
          <CircPipe diameter="225" material="clay"/>
        </Pipe>
      </Pipes>
    </PipeNetwork>
  </PipeNetworks>
</LandXML>
