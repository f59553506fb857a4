<?xml version="1.0" encoding="UTF-8"?>
<ksj:Dataset gml:id="made-up" xmlns:ksj="http://nlftp.mlit.go.jp/ksj/schemas/ksj-app" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink">
<gml:description>見本のデータ</gml:description>
<gml:boundedBy><gml:Envelope srsName="JGD2011 / (B, L)"><gml:lowerCorner>20 123</gml:lowerCorner><gml:upperCorner>46 154</gml:upperCorner></gml:Envelope></gml:boundedBy>
<ksj:EvacuationFacilities gml:id="e1">
  <ksj:position xlink:href="#p1"/>
  <ksj:name>青葉小学校</ksj:name>
  <ksj:administrativeAreaCode codeSpace="codes.xml">01999</ksj:administrativeAreaCode>
  <ksj:facilityType>避難所</ksj:facilityType>
  <ksj:facilityType>広域避難場所</ksj:facilityType>
  <ksj:hazardClassification><ksj:Classification><ksj:earthquakeHazard>true</ksj:earthquakeHazard></ksj:Classification></ksj:hazardClassification>
  <ksj:designated><gml:TimeInstant gml:id="t1"><gml:timePosition>2021-03-25</gml:timePosition></gml:TimeInstant></ksj:designated>
</ksj:EvacuationFacilities>
<gml:Point gml:id="p1"><gml:pos>37.39 136.9</gml:pos></gml:Point>
<gml:Curve gml:id="c1"><gml:segments><gml:LineStringSegment><gml:posList>37 137 37 137.1 37.1 137.1</gml:posList></gml:LineStringSegment></gml:segments></gml:Curve>
<gml:Curve gml:id="c2"><gml:segments><gml:LineStringSegment><gml:posList>37 137 37.1 137 37.1 137.1</gml:posList></gml:LineStringSegment></gml:segments></gml:Curve>
<gml:OrientableCurve gml:id="_c2" orientation="-"><gml:baseCurve xlink:href="#c2"/></gml:OrientableCurve>
<gml:Curve gml:id="c3"><gml:segments><gml:LineStringSegment><gml:posList>37.02 137.02 37.03 137.03 37.02 137.03 37.02 137.02</gml:posList></gml:LineStringSegment></gml:segments></gml:Curve>
<gml:Surface gml:id="s1"><gml:patches><gml:PolygonPatch>
  <gml:exterior><gml:Ring><gml:curveMember xlink:href="#c1"/><gml:curveMember xlink:href="#_c2"/></gml:Ring></gml:exterior>
  <gml:interior><gml:Ring><gml:curveMember xlink:href="#c3"/></gml:Ring></gml:interior>
</gml:PolygonPatch></gml:patches></gml:Surface>
<gml:OrientableCurve gml:id="far"><gml:baseCurve xlink:href="http://127.0.0.1:9/more.xml#c1"/></gml:OrientableCurve>
<gml:OrientableCurve gml:id="round"><gml:baseCurve xlink:href="#round"/></gml:OrientableCurve>
<ksj:FloodArea gml:id="f1"><ksj:bounds xlink:href="#s1"/><ksj:waterDepth>11</ksj:waterDepth></ksj:FloodArea>
<ksj:FloodArea gml:id="f2"><ksj:bounds xlink:href="#far"/><ksj:waterDepth>12</ksj:waterDepth></ksj:FloodArea>
<ksj:FloodArea gml:id="f3"><ksj:bounds xlink:href="#round"/><ksj:waterDepth>13</ksj:waterDepth></ksj:FloodArea>
</ksj:Dataset>
