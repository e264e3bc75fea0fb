# An invented operator. Central Europe, from the Baltic to the Danube.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: stork
  as: 64605
  prefixes: [10.15.0.0/16]
nodes:
  - { id: 10.15.0.1, name: stork-berlin, lat: 52.52, lon: 13.4 }
  - { id: 10.15.0.2, name: stork-warsaw, lat: 52.23, lon: 21.01 }
  - { id: 10.15.0.3, name: stork-gdansk, lat: 54.35, lon: 18.65 }
  - { id: 10.15.0.4, name: stork-riga, lat: 56.95, lon: 24.11 }
  - { id: 10.15.0.5, name: stork-vilnius, lat: 54.69, lon: 25.28 }
  - { id: 10.15.0.6, name: stork-krakow, lat: 50.06, lon: 19.94 }
  - { id: 10.15.0.7, name: stork-prague, lat: 50.08, lon: 14.44 }
  - { id: 10.15.0.8, name: stork-budapest, lat: 47.5, lon: 19.04 }
  - { id: 10.15.0.9, name: stork-vienna, lat: 48.21, lon: 16.37 }
links:
  - { from: 10.15.0.1, to: 10.15.0.2, metric: 517, delayUs: 2585, bandwidth: 100G } # berlin - warsaw
  - { from: 10.15.0.1, to: 10.15.0.2, metric: 517, delayUs: 2585, bandwidth: 10G, adminGroups: 2 } # berlin - warsaw
  - { from: 10.15.0.1, to: 10.15.0.3, metric: 403, delayUs: 2015, bandwidth: 100G } # berlin - gdansk
  - { from: 10.15.0.3, to: 10.15.0.4, metric: 448, delayUs: 2240, bandwidth: 10G, adminGroups: 3 } # gdansk - riga
  - { from: 10.15.0.4, to: 10.15.0.5, metric: 262, delayUs: 1310, bandwidth: 100G } # riga - vilnius
  - { from: 10.15.0.5, to: 10.15.0.2, metric: 393, delayUs: 1965, bandwidth: 100G } # vilnius - warsaw
  - { from: 10.15.0.3, to: 10.15.0.2, metric: 283, delayUs: 1415, bandwidth: 100G } # gdansk - warsaw
  - { from: 10.15.0.2, to: 10.15.0.6, metric: 253, delayUs: 1265, bandwidth: 100G } # warsaw - krakow
  - { from: 10.15.0.6, to: 10.15.0.7, metric: 392, delayUs: 1960, bandwidth: 100G, srlgs: [501] } # krakow - prague
  - { from: 10.15.0.6, to: 10.15.0.8, metric: 292, delayUs: 1460, bandwidth: 100G, srlgs: [501] } # krakow - budapest
  - { from: 10.15.0.1, to: 10.15.0.7, metric: 281, delayUs: 1405, bandwidth: 100G } # berlin - prague
  - { from: 10.15.0.7, to: 10.15.0.9, metric: 251, delayUs: 1255, bandwidth: 100G } # prague - vienna
  - { from: 10.15.0.9, to: 10.15.0.8, metric: 214, delayUs: 1070, bandwidth: 100G } # vienna - budapest
peerings:
  - { from: 10.15.0.1, to: 10.11.0.7, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in berlin
  - { from: 10.15.0.7, to: 10.11.0.8, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in prague
  - { from: 10.15.0.9, to: 10.11.0.10, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in vienna
  - { from: 10.15.0.4, to: 10.14.0.10, as: 64604, metric: 10, delayUs: 50, bandwidth: 100G } # eider in riga
  - { from: 10.15.0.9, to: 10.18.0.1, as: 64608, metric: 10, delayUs: 50, bandwidth: 100G } # pelican in vienna
  - { from: 10.15.0.8, to: 10.18.0.3, as: 64608, metric: 10, delayUs: 50, bandwidth: 100G } # pelican in budapest
