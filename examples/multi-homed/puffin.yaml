# An invented operator. Britain and Ireland, with a cable to the Netherlands.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: puffin
  as: 64603
  prefixes: [10.13.0.0/16]
nodes:
  - { id: 10.13.0.1, name: puffin-london, lat: 51.51, lon: -0.13 }
  - { id: 10.13.0.2, name: puffin-manchester, lat: 53.48, lon: -2.24 }
  - { id: 10.13.0.3, name: puffin-bristol, lat: 51.45, lon: -2.59 }
  - { id: 10.13.0.4, name: puffin-dublin, lat: 53.35, lon: -6.26 }
  - { id: 10.13.0.5, name: puffin-belfast, lat: 54.6, lon: -5.93 }
  - { id: 10.13.0.6, name: puffin-glasgow, lat: 55.86, lon: -4.25 }
  - { id: 10.13.0.7, name: puffin-newcastle, lat: 54.98, lon: -1.62 }
  - { id: 10.13.0.8, name: puffin-amsterdam, lat: 52.37, lon: 4.9 }
links:
  - { from: 10.13.0.1, to: 10.13.0.2, metric: 261, delayUs: 1305, bandwidth: 100G, srlgs: [301] } # london - manchester
  - { from: 10.13.0.1, to: 10.13.0.2, metric: 261, delayUs: 1305, bandwidth: 10G, adminGroups: 2 } # london - manchester
  - { from: 10.13.0.1, to: 10.13.0.3, metric: 170, delayUs: 850, bandwidth: 100G, srlgs: [301] } # london - bristol
  - { from: 10.13.0.3, to: 10.13.0.4, metric: 326, delayUs: 1630, bandwidth: 10G, adminGroups: 3 } # bristol - dublin
  - { from: 10.13.0.2, to: 10.13.0.4, metric: 267, delayUs: 1335, bandwidth: 100G, adminGroups: 1 } # manchester - dublin
  - { from: 10.13.0.4, to: 10.13.0.5, metric: 141, delayUs: 705, bandwidth: 100G } # dublin - belfast
  - { from: 10.13.0.5, to: 10.13.0.6, metric: 176, delayUs: 880, bandwidth: 100G, adminGroups: 1 } # belfast - glasgow
  - { from: 10.13.0.6, to: 10.13.0.7, metric: 193, delayUs: 965, bandwidth: 100G } # glasgow - newcastle
  - { from: 10.13.0.2, to: 10.13.0.7, metric: 172, delayUs: 860, bandwidth: 100G } # manchester - newcastle
  - { from: 10.13.0.7, to: 10.13.0.8, metric: 518, delayUs: 2590, bandwidth: 100G, adminGroups: 1 } # newcastle - amsterdam
  - { from: 10.13.0.1, to: 10.13.0.8, metric: 358, delayUs: 1790, bandwidth: 100G, adminGroups: 1 } # london - amsterdam
peerings:
  - { from: 10.13.0.1, to: 10.11.0.1, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in london
  - { from: 10.13.0.8, to: 10.11.0.2, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in amsterdam
  - { from: 10.13.0.1, to: 10.12.0.1, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in london
  - { from: 10.13.0.8, to: 10.14.0.3, as: 64604, metric: 10, delayUs: 50, bandwidth: 100G } # eider in amsterdam
