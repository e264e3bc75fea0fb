# An invented operator. A backbone across the north and the middle of the continent.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: kestrel
  as: 64601
  prefixes: [10.11.0.0/16]
nodes:
  - { id: 10.11.0.1, name: kestrel-london, lat: 51.51, lon: -0.13 }
  - { id: 10.11.0.2, name: kestrel-amsterdam, lat: 52.37, lon: 4.9 }
  - { id: 10.11.0.3, name: kestrel-brussels, lat: 50.85, lon: 4.35 }
  - { id: 10.11.0.4, name: kestrel-hamburg, lat: 53.55, lon: 9.99 }
  - { id: 10.11.0.5, name: kestrel-frankfurt, lat: 50.11, lon: 8.68 }
  - { id: 10.11.0.6, name: kestrel-paris, lat: 48.86, lon: 2.35 }
  - { id: 10.11.0.7, name: kestrel-berlin, lat: 52.52, lon: 13.4 }
  - { id: 10.11.0.8, name: kestrel-prague, lat: 50.08, lon: 14.44 }
  - { id: 10.11.0.9, name: kestrel-munich, lat: 48.14, lon: 11.58 }
  - { id: 10.11.0.10, name: kestrel-vienna, lat: 48.21, lon: 16.37 }
  - { id: 10.11.0.11, name: kestrel-milan, lat: 45.46, lon: 9.19 }
  - { id: 10.11.0.12, name: kestrel-zurich, lat: 47.38, lon: 8.54 }
links:
  - { from: 10.11.0.1, to: 10.11.0.2, metric: 358, delayUs: 1790, bandwidth: 400G, adminGroups: 1 } # london - amsterdam
  - { from: 10.11.0.1, to: 10.11.0.3, metric: 321, delayUs: 1605, bandwidth: 400G, adminGroups: 1 } # london - brussels
  - { from: 10.11.0.2, to: 10.11.0.3, metric: 173, delayUs: 865, bandwidth: 400G } # amsterdam - brussels
  - { from: 10.11.0.2, to: 10.11.0.4, metric: 365, delayUs: 1825, bandwidth: 400G } # amsterdam - hamburg
  - { from: 10.11.0.2, to: 10.11.0.5, metric: 364, delayUs: 1820, bandwidth: 400G, srlgs: [101] } # amsterdam - frankfurt
  - { from: 10.11.0.2, to: 10.11.0.5, metric: 364, delayUs: 1820, bandwidth: 10G, adminGroups: 2 } # amsterdam - frankfurt
  - { from: 10.11.0.3, to: 10.11.0.5, metric: 317, delayUs: 1585, bandwidth: 400G, srlgs: [101] } # brussels - frankfurt
  - { from: 10.11.0.3, to: 10.11.0.6, metric: 264, delayUs: 1320, bandwidth: 400G } # brussels - paris
  - { from: 10.11.0.6, to: 10.11.0.5, metric: 478, delayUs: 2390, bandwidth: 400G } # paris - frankfurt
  - { from: 10.11.0.4, to: 10.11.0.7, metric: 255, delayUs: 1275, bandwidth: 400G } # hamburg - berlin
  - { from: 10.11.0.4, to: 10.11.0.5, metric: 393, delayUs: 1965, bandwidth: 400G } # hamburg - frankfurt
  - { from: 10.11.0.7, to: 10.11.0.8, metric: 281, delayUs: 1405, bandwidth: 400G } # berlin - prague
  - { from: 10.11.0.5, to: 10.11.0.9, metric: 304, delayUs: 1520, bandwidth: 400G } # frankfurt - munich
  - { from: 10.11.0.5, to: 10.11.0.8, metric: 411, delayUs: 2055, bandwidth: 400G } # frankfurt - prague
  - { from: 10.11.0.8, to: 10.11.0.10, metric: 251, delayUs: 1255, bandwidth: 400G, srlgs: [102] } # prague - vienna
  - { from: 10.11.0.9, to: 10.11.0.10, metric: 355, delayUs: 1775, bandwidth: 400G, srlgs: [102] } # munich - vienna
  - { from: 10.11.0.9, to: 10.11.0.11, metric: 349, delayUs: 1745, bandwidth: 400G } # munich - milan
  - { from: 10.11.0.5, to: 10.11.0.12, metric: 304, delayUs: 1520, bandwidth: 400G } # frankfurt - zurich
  - { from: 10.11.0.12, to: 10.11.0.11, metric: 219, delayUs: 1095, bandwidth: 400G } # zurich - milan
peerings:
  - { from: 10.11.0.1, to: 10.12.0.1, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in london
  - { from: 10.11.0.6, to: 10.12.0.2, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in paris
  - { from: 10.11.0.5, to: 10.12.0.10, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in frankfurt
  - { from: 10.11.0.12, to: 10.12.0.9, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in zurich
  - { from: 10.11.0.11, to: 10.12.0.11, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in milan
  - { from: 10.11.0.1, to: 10.13.0.1, as: 64603, metric: 10, delayUs: 50, bandwidth: 100G } # puffin in london
  - { from: 10.11.0.2, to: 10.13.0.8, as: 64603, metric: 10, delayUs: 50, bandwidth: 100G } # puffin in amsterdam
  - { from: 10.11.0.2, to: 10.14.0.3, as: 64604, metric: 10, delayUs: 50, bandwidth: 100G } # eider in amsterdam
  - { from: 10.11.0.4, to: 10.14.0.1, as: 64604, metric: 10, delayUs: 50, bandwidth: 100G } # eider in hamburg
  - { from: 10.11.0.7, to: 10.15.0.1, as: 64605, metric: 10, delayUs: 50, bandwidth: 100G } # stork in berlin
  - { from: 10.11.0.8, to: 10.15.0.7, as: 64605, metric: 10, delayUs: 50, bandwidth: 100G } # stork in prague
  - { from: 10.11.0.10, to: 10.15.0.9, as: 64605, metric: 10, delayUs: 50, bandwidth: 100G } # stork in vienna
  - { from: 10.11.0.11, to: 10.17.0.3, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in milan
  - { from: 10.11.0.10, to: 10.17.0.6, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in vienna
