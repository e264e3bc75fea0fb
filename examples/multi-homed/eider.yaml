# An invented operator. The Nordic countries and the Baltic coast.
# Metrics are great-circle kilometres, and delays 5 microseconds for each.
# Admin groups: 1 marks a cable under the sea, 2 a thin leased line. Links in one SRLG share a duct.
domain:
  name: eider
  as: 64604
  prefixes: [10.14.0.0/16]
nodes:
  - { id: 10.14.0.1, name: eider-hamburg, lat: 53.55, lon: 9.99 }
  - { id: 10.14.0.2, name: eider-copenhagen, lat: 55.68, lon: 12.57 }
  - { id: 10.14.0.3, name: eider-amsterdam, lat: 52.37, lon: 4.9 }
  - { id: 10.14.0.4, name: eider-bergen, lat: 60.39, lon: 5.32 }
  - { id: 10.14.0.5, name: eider-oslo, lat: 59.91, lon: 10.75 }
  - { id: 10.14.0.6, name: eider-gothenburg, lat: 57.71, lon: 11.97 }
  - { id: 10.14.0.7, name: eider-stockholm, lat: 59.33, lon: 18.07 }
  - { id: 10.14.0.8, name: eider-helsinki, lat: 60.17, lon: 24.94 }
  - { id: 10.14.0.9, name: eider-tallinn, lat: 59.44, lon: 24.75 }
  - { id: 10.14.0.10, name: eider-riga, lat: 56.95, lon: 24.11 }
links:
  - { from: 10.14.0.1, to: 10.14.0.2, metric: 289, delayUs: 1445, bandwidth: 100G, adminGroups: 1 } # hamburg - copenhagen
  - { from: 10.14.0.1, to: 10.14.0.2, metric: 289, delayUs: 1445, bandwidth: 10G, adminGroups: 3 } # hamburg - copenhagen
  - { from: 10.14.0.3, to: 10.14.0.1, metric: 365, delayUs: 1825, bandwidth: 100G } # amsterdam - hamburg
  - { from: 10.14.0.3, to: 10.14.0.4, metric: 892, delayUs: 4460, bandwidth: 10G, adminGroups: 3 } # amsterdam - bergen
  - { from: 10.14.0.4, to: 10.14.0.5, metric: 305, delayUs: 1525, bandwidth: 100G } # bergen - oslo
  - { from: 10.14.0.5, to: 10.14.0.6, metric: 255, delayUs: 1275, bandwidth: 100G, srlgs: [401] } # oslo - gothenburg
  - { from: 10.14.0.5, to: 10.14.0.7, metric: 416, delayUs: 2080, bandwidth: 100G, srlgs: [401] } # oslo - stockholm
  - { from: 10.14.0.6, to: 10.14.0.2, metric: 229, delayUs: 1145, bandwidth: 100G, adminGroups: 1 } # gothenburg - copenhagen
  - { from: 10.14.0.2, to: 10.14.0.7, metric: 522, delayUs: 2610, bandwidth: 100G, adminGroups: 1 } # copenhagen - stockholm
  - { from: 10.14.0.7, to: 10.14.0.8, metric: 396, delayUs: 1980, bandwidth: 100G, adminGroups: 1 } # stockholm - helsinki
  - { from: 10.14.0.8, to: 10.14.0.9, metric: 82, delayUs: 410, bandwidth: 100G, adminGroups: 1 } # helsinki - tallinn
  - { from: 10.14.0.9, to: 10.14.0.10, metric: 279, delayUs: 1395, bandwidth: 100G } # tallinn - riga
  - { from: 10.14.0.7, to: 10.14.0.10, metric: 442, delayUs: 2210, bandwidth: 10G, adminGroups: 3 } # stockholm - riga
peerings:
  - { from: 10.14.0.3, to: 10.11.0.2, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in amsterdam
  - { from: 10.14.0.1, to: 10.11.0.4, as: 64601, metric: 10, delayUs: 50, bandwidth: 100G } # kestrel in hamburg
  - { from: 10.14.0.3, to: 10.13.0.8, as: 64603, metric: 10, delayUs: 50, bandwidth: 100G } # puffin in amsterdam
  - { from: 10.14.0.10, to: 10.15.0.4, as: 64605, metric: 10, delayUs: 50, bandwidth: 100G } # stork in riga
