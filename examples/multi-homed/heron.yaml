# An invented operator. A backbone across France and around the Alps.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: heron
  as: 64602
  prefixes: [10.12.0.0/16]
nodes:
  - { id: 10.12.0.1, name: heron-london, lat: 51.51, lon: -0.13 }
  - { id: 10.12.0.2, name: heron-paris, lat: 48.86, lon: 2.35 }
  - { id: 10.12.0.3, name: heron-nantes, lat: 47.22, lon: -1.55 }
  - { id: 10.12.0.4, name: heron-bordeaux, lat: 44.84, lon: -0.58 }
  - { id: 10.12.0.5, name: heron-toulouse, lat: 43.6, lon: 1.44 }
  - { id: 10.12.0.6, name: heron-marseille, lat: 43.3, lon: 5.37 }
  - { id: 10.12.0.7, name: heron-lyon, lat: 45.76, lon: 4.84 }
  - { id: 10.12.0.8, name: heron-strasbourg, lat: 48.57, lon: 7.75 }
  - { id: 10.12.0.9, name: heron-zurich, lat: 47.38, lon: 8.54 }
  - { id: 10.12.0.10, name: heron-frankfurt, lat: 50.11, lon: 8.68 }
  - { id: 10.12.0.11, name: heron-milan, lat: 45.46, lon: 9.19 }
links:
  - { from: 10.12.0.1, to: 10.12.0.2, metric: 343, delayUs: 1715, bandwidth: 400G, adminGroups: 1 } # london - paris
  - { from: 10.12.0.1, to: 10.12.0.2, metric: 343, delayUs: 1715, bandwidth: 10G, adminGroups: 3 } # london - paris
  - { from: 10.12.0.1, to: 10.12.0.3, metric: 488, delayUs: 2440, bandwidth: 10G, adminGroups: 3 } # london - nantes
  - { from: 10.12.0.2, to: 10.12.0.3, metric: 342, delayUs: 1710, bandwidth: 400G } # paris - nantes
  - { from: 10.12.0.3, to: 10.12.0.4, metric: 275, delayUs: 1375, bandwidth: 400G } # nantes - bordeaux
  - { from: 10.12.0.2, to: 10.12.0.4, metric: 499, delayUs: 2495, bandwidth: 400G } # paris - bordeaux
  - { from: 10.12.0.4, to: 10.12.0.5, metric: 212, delayUs: 1060, bandwidth: 400G } # bordeaux - toulouse
  - { from: 10.12.0.5, to: 10.12.0.6, metric: 319, delayUs: 1595, bandwidth: 400G } # toulouse - marseille
  - { from: 10.12.0.2, to: 10.12.0.7, metric: 392, delayUs: 1960, bandwidth: 400G, srlgs: [201] } # paris - lyon
  - { from: 10.12.0.2, to: 10.12.0.8, metric: 397, delayUs: 1985, bandwidth: 400G, srlgs: [201] } # paris - strasbourg
  - { from: 10.12.0.7, to: 10.12.0.6, metric: 277, delayUs: 1385, bandwidth: 400G } # lyon - marseille
  - { from: 10.12.0.7, to: 10.12.0.9, metric: 335, delayUs: 1675, bandwidth: 400G } # lyon - zurich
  - { from: 10.12.0.8, to: 10.12.0.9, metric: 145, delayUs: 725, bandwidth: 400G } # strasbourg - zurich
  - { from: 10.12.0.8, to: 10.12.0.10, metric: 184, delayUs: 920, bandwidth: 400G } # strasbourg - frankfurt
  - { from: 10.12.0.10, to: 10.12.0.2, metric: 478, delayUs: 2390, bandwidth: 400G } # frankfurt - paris
  - { from: 10.12.0.6, to: 10.12.0.11, metric: 387, delayUs: 1935, bandwidth: 400G } # marseille - milan
  - { from: 10.12.0.9, to: 10.12.0.11, metric: 219, delayUs: 1095, bandwidth: 400G } # zurich - milan
peerings:
  - { from: 10.12.0.1, to: 10.11.0.1, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in london
  - { from: 10.12.0.2, to: 10.11.0.6, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in paris
  - { from: 10.12.0.10, to: 10.11.0.5, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in frankfurt
  - { from: 10.12.0.9, to: 10.11.0.12, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in zurich
  - { from: 10.12.0.11, to: 10.11.0.11, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in milan
  - { from: 10.12.0.1, to: 10.13.0.1, as: 64603, metric: 10, delayUs: 50, bandwidth: 100G } # puffin in london
  - { from: 10.12.0.4, to: 10.16.0.1, as: 64606, metric: 10, delayUs: 50, bandwidth: 100G } # hoopoe in bordeaux
  - { from: 10.12.0.5, to: 10.16.0.10, as: 64606, metric: 10, delayUs: 50, bandwidth: 100G } # hoopoe in toulouse
  - { from: 10.12.0.6, to: 10.16.0.9, as: 64606, metric: 10, delayUs: 50, bandwidth: 100G } # hoopoe in marseille
  - { from: 10.12.0.6, to: 10.17.0.1, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in marseille
  - { from: 10.12.0.11, to: 10.17.0.3, as: 64607, metric: 10, delayUs: 50, bandwidth: 100G } # chough in milan
