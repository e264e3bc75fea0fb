# An invented operator. South-eastern Europe, with a cable to Italy.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: pelican
  as: 64608
  prefixes: [10.18.0.0/16]
nodes:
  - { id: 10.18.0.1, name: pelican-vienna, lat: 48.21, lon: 16.37 }
  - { id: 10.18.0.2, name: pelican-zagreb, lat: 45.81, lon: 15.98 }
  - { id: 10.18.0.3, name: pelican-budapest, lat: 47.5, lon: 19.04 }
  - { id: 10.18.0.4, name: pelican-belgrade, lat: 44.79, lon: 20.45 }
  - { id: 10.18.0.5, name: pelican-bucharest, lat: 44.43, lon: 26.1 }
  - { id: 10.18.0.6, name: pelican-sofia, lat: 42.7, lon: 23.32 }
  - { id: 10.18.0.7, name: pelican-thessaloniki, lat: 40.64, lon: 22.94 }
  - { id: 10.18.0.8, name: pelican-athens, lat: 37.98, lon: 23.73 }
  - { id: 10.18.0.9, name: pelican-tirana, lat: 41.33, lon: 19.82 }
  - { id: 10.18.0.10, name: pelican-bari, lat: 41.12, lon: 16.87 }
links:
  - { from: 10.18.0.1, to: 10.18.0.2, metric: 269, delayUs: 1345, bandwidth: 100G } # vienna - zagreb
  - { from: 10.18.0.1, to: 10.18.0.3, metric: 214, delayUs: 1070, bandwidth: 100G } # vienna - budapest
  - { from: 10.18.0.3, to: 10.18.0.4, metric: 320, delayUs: 1600, bandwidth: 100G, srlgs: [801] } # budapest - belgrade
  - { from: 10.18.0.3, to: 10.18.0.4, metric: 320, delayUs: 1600, bandwidth: 10G, adminGroups: 2 } # budapest - belgrade
  - { from: 10.18.0.2, to: 10.18.0.4, metric: 367, delayUs: 1835, bandwidth: 100G, srlgs: [801] } # zagreb - belgrade
  - { from: 10.18.0.3, to: 10.18.0.5, metric: 643, delayUs: 3215, bandwidth: 100G } # budapest - bucharest
  - { from: 10.18.0.5, to: 10.18.0.6, metric: 295, delayUs: 1475, bandwidth: 100G } # bucharest - sofia
  - { from: 10.18.0.4, to: 10.18.0.6, metric: 327, delayUs: 1635, bandwidth: 100G } # belgrade - sofia
  - { from: 10.18.0.6, to: 10.18.0.7, metric: 231, delayUs: 1155, bandwidth: 100G } # sofia - thessaloniki
  - { from: 10.18.0.7, to: 10.18.0.8, metric: 303, delayUs: 1515, bandwidth: 100G } # thessaloniki - athens
  - { from: 10.18.0.7, to: 10.18.0.9, metric: 273, delayUs: 1365, bandwidth: 100G } # thessaloniki - tirana
  - { from: 10.18.0.8, to: 10.18.0.10, metric: 684, delayUs: 3420, bandwidth: 10G, adminGroups: 3 } # athens - bari
  - { from: 10.18.0.9, to: 10.18.0.10, metric: 248, delayUs: 1240, bandwidth: 100G, adminGroups: 1 } # tirana - bari
  - { from: 10.18.0.2, to: 10.18.0.9, metric: 586, delayUs: 2930, bandwidth: 10G, adminGroups: 2 } # zagreb - tirana
peerings:
  - { from: 10.18.0.1, to: 10.15.0.9, as: 64605, metric: 10, delayUs: 50, bandwidth: 100G } # stork in vienna
  - { from: 10.18.0.3, to: 10.15.0.8, as: 64605, metric: 10, delayUs: 50, bandwidth: 100G } # stork in budapest
  - { from: 10.18.0.1, to: 10.17.0.6, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in vienna
  - { from: 10.18.0.10, to: 10.17.0.9, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in bari
