# An invented operator. Spain and Portugal, reaching into France at both ends of the Pyrenees.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: hoopoe
  as: 64606
  prefixes: [10.16.0.0/16]
nodes:
  - { id: 10.16.0.1, name: hoopoe-bordeaux, lat: 44.84, lon: -0.58 }
  - { id: 10.16.0.2, name: hoopoe-bilbao, lat: 43.26, lon: -2.93 }
  - { id: 10.16.0.3, name: hoopoe-madrid, lat: 40.42, lon: -3.7 }
  - { id: 10.16.0.4, name: hoopoe-porto, lat: 41.15, lon: -8.61 }
  - { id: 10.16.0.5, name: hoopoe-lisbon, lat: 38.72, lon: -9.14 }
  - { id: 10.16.0.6, name: hoopoe-seville, lat: 37.39, lon: -5.98 }
  - { id: 10.16.0.7, name: hoopoe-valencia, lat: 39.47, lon: -0.38 }
  - { id: 10.16.0.8, name: hoopoe-barcelona, lat: 41.39, lon: 2.17 }
  - { id: 10.16.0.9, name: hoopoe-marseille, lat: 43.3, lon: 5.37 }
  - { id: 10.16.0.10, name: hoopoe-toulouse, lat: 43.6, lon: 1.44 }
links:
  - { from: 10.16.0.1, to: 10.16.0.2, metric: 257, delayUs: 1285, bandwidth: 100G } # bordeaux - bilbao
  - { from: 10.16.0.2, to: 10.16.0.3, metric: 322, delayUs: 1610, bandwidth: 100G } # bilbao - madrid
  - { from: 10.16.0.2, to: 10.16.0.4, metric: 523, delayUs: 2615, bandwidth: 10G, adminGroups: 2 } # bilbao - porto
  - { from: 10.16.0.4, to: 10.16.0.5, metric: 274, delayUs: 1370, bandwidth: 100G } # porto - lisbon
  - { from: 10.16.0.5, to: 10.16.0.3, metric: 503, delayUs: 2515, bandwidth: 100G, srlgs: [601] } # lisbon - madrid
  - { from: 10.16.0.5, to: 10.16.0.6, metric: 314, delayUs: 1570, bandwidth: 100G, srlgs: [601] } # lisbon - seville
  - { from: 10.16.0.6, to: 10.16.0.7, metric: 540, delayUs: 2700, bandwidth: 100G } # seville - valencia
  - { from: 10.16.0.3, to: 10.16.0.7, metric: 302, delayUs: 1510, bandwidth: 100G } # madrid - valencia
  - { from: 10.16.0.3, to: 10.16.0.8, metric: 505, delayUs: 2525, bandwidth: 100G } # madrid - barcelona
  - { from: 10.16.0.3, to: 10.16.0.8, metric: 505, delayUs: 2525, bandwidth: 10G, adminGroups: 2 } # madrid - barcelona
  - { from: 10.16.0.7, to: 10.16.0.8, metric: 304, delayUs: 1520, bandwidth: 100G } # valencia - barcelona
  - { from: 10.16.0.8, to: 10.16.0.9, metric: 338, delayUs: 1690, bandwidth: 100G } # barcelona - marseille
  - { from: 10.16.0.8, to: 10.16.0.10, metric: 253, delayUs: 1265, bandwidth: 100G } # barcelona - toulouse
  - { from: 10.16.0.10, to: 10.16.0.1, metric: 212, delayUs: 1060, bandwidth: 100G } # toulouse - bordeaux
peerings:
  - { from: 10.16.0.1, to: 10.12.0.4, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in bordeaux
  - { from: 10.16.0.10, to: 10.12.0.5, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in toulouse
  - { from: 10.16.0.9, to: 10.12.0.6, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in marseille
  - { from: 10.16.0.9, to: 10.17.0.1, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in marseille
