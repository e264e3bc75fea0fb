# A transit domain, between D1 and D4.
domain: { name: D2, as: 64502, prefixes: [10.2.0.0/16] }
nodes:
  - { id: 10.2.0.1, name: D }
  - { id: 10.2.0.2, name: F }
  - { id: 10.2.0.3, name: G }
  - { id: 10.2.0.4, name: I }
links:
  - { from: 10.2.0.1, to: 10.2.0.2, metric: 15 } # D - F
  - { from: 10.2.0.2, to: 10.2.0.4, metric: 20 } # F - I
  - { from: 10.2.0.1, to: 10.2.0.3, metric: 10 } # D - G
  - { from: 10.2.0.3, to: 10.2.0.4, metric: 15 } # G - I
  - { from: 10.2.0.2, to: 10.2.0.3, metric: 10 } # F - G
peerings:
  - { from: 10.2.0.1, to: 10.1.0.3, as: 64501, metric: 20 } # D - B
  - { from: 10.2.0.4, to: 10.4.0.1, as: 64504, metric: 20 } # I - L
