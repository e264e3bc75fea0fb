# A transit domain where the tree branches, towards D5 and D6.
domain: { name: D3, as: 64503, prefixes: [10.3.0.0/16] }
nodes:
  - { id: 10.3.0.1, name: E }
  - { id: 10.3.0.2, name: H }
  - { id: 10.3.0.3, name: J }
  - { id: 10.3.0.4, name: K }
links:
  - { from: 10.3.0.1, to: 10.3.0.2, metric: 10 } # E - H
  - { from: 10.3.0.2, to: 10.3.0.3, metric: 10 } # H - J
  - { from: 10.3.0.2, to: 10.3.0.4, metric: 10 } # H - K
  - { from: 10.3.0.1, to: 10.3.0.3, metric: 25 } # E - J
  - { from: 10.3.0.1, to: 10.3.0.4, metric: 25 } # E - K
peerings:
  - { from: 10.3.0.1, to: 10.1.0.4, as: 64501, metric: 20 } # E - C
  - { from: 10.3.0.3, to: 10.5.0.1, as: 64505, metric: 20 } # J - P
  - { from: 10.3.0.4, to: 10.6.0.1, as: 64506, metric: 20 } # K - T
