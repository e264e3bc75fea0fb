# An invented operator. Italy, with links to Marseille and Vienna.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: chough
  as: 64607
  prefixes: [10.17.0.0/16]
nodes:
  - { id: 10.17.0.1, name: chough-marseille, lat: 43.3, lon: 5.37 }
  - { id: 10.17.0.2, name: chough-turin, lat: 45.07, lon: 7.69 }
  - { id: 10.17.0.3, name: chough-milan, lat: 45.46, lon: 9.19 }
  - { id: 10.17.0.4, name: chough-venice, lat: 45.44, lon: 12.32 }
  - { id: 10.17.0.5, name: chough-bologna, lat: 44.49, lon: 11.34 }
  - { id: 10.17.0.6, name: chough-vienna, lat: 48.21, lon: 16.37 }
  - { id: 10.17.0.7, name: chough-rome, lat: 41.9, lon: 12.5 }
  - { id: 10.17.0.8, name: chough-naples, lat: 40.85, lon: 14.27 }
  - { id: 10.17.0.9, name: chough-bari, lat: 41.12, lon: 16.87 }
links:
  - { from: 10.17.0.1, to: 10.17.0.2, metric: 270, delayUs: 1350, bandwidth: 100G } # marseille - turin
  - { from: 10.17.0.2, to: 10.17.0.3, metric: 125, delayUs: 625, bandwidth: 100G } # turin - milan
  - { from: 10.17.0.3, to: 10.17.0.4, metric: 244, delayUs: 1220, bandwidth: 100G, srlgs: [701] } # milan - venice
  - { from: 10.17.0.3, to: 10.17.0.5, metric: 201, delayUs: 1005, bandwidth: 100G, srlgs: [701] } # milan - bologna
  - { from: 10.17.0.3, to: 10.17.0.5, metric: 201, delayUs: 1005, bandwidth: 10G, adminGroups: 2 } # milan - bologna
  - { from: 10.17.0.4, to: 10.17.0.6, metric: 436, delayUs: 2180, bandwidth: 100G } # venice - vienna
  - { from: 10.17.0.4, to: 10.17.0.5, metric: 131, delayUs: 655, bandwidth: 100G } # venice - bologna
  - { from: 10.17.0.5, to: 10.17.0.7, metric: 303, delayUs: 1515, bandwidth: 100G } # bologna - rome
  - { from: 10.17.0.1, to: 10.17.0.7, metric: 604, delayUs: 3020, bandwidth: 10G, adminGroups: 3 } # marseille - rome
  - { from: 10.17.0.7, to: 10.17.0.8, metric: 188, delayUs: 940, bandwidth: 100G } # rome - naples
  - { from: 10.17.0.8, to: 10.17.0.9, metric: 220, delayUs: 1100, bandwidth: 100G } # naples - bari
  - { from: 10.17.0.5, to: 10.17.0.9, metric: 586, delayUs: 2930, bandwidth: 100G } # bologna - bari
peerings:
  - { from: 10.17.0.3, to: 10.11.0.11, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in milan
  - { from: 10.17.0.6, to: 10.11.0.10, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in vienna
  - { from: 10.17.0.1, to: 10.12.0.6, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in marseille
  - { from: 10.17.0.3, to: 10.12.0.11, as: 64602, metric: 10, delayUs: 50, bandwidth: 100G } # heron in milan
  - { from: 10.17.0.1, to: 10.16.0.9, as: 64606, metric: 10, delayUs: 50, bandwidth: 100G } # hoopoe in marseille
  - { from: 10.17.0.6, to: 10.18.0.1, as: 64608, metric: 10, delayUs: 50, bandwidth: 100G } # pelican in vienna
  - { from: 10.17.0.9, to: 10.18.0.10, as: 64608, metric: 10, delayUs: 50, bandwidth: 100G } # pelican in bari
