# A leaf domain, entered at L.
domain: { name: D4, as: 64504, prefixes: [10.4.0.0/16] }
nodes:
  - { id: 10.4.0.1, name: L }
  - { id: 10.4.0.2, name: M }
  - { id: 10.4.0.3, name: N }
  - { id: 10.4.0.4, name: O }
links:
  - { from: 10.4.0.1, to: 10.4.0.2, metric: 10 } # L - M
  - { from: 10.4.0.1, to: 10.4.0.4, metric: 25 } # L - O
  - { from: 10.4.0.2, to: 10.4.0.3, metric: 10 } # M - N
  - { from: 10.4.0.3, to: 10.4.0.4, metric: 10 } # N - O
peerings:
  - { from: 10.4.0.1, to: 10.2.0.4, as: 64502, metric: 20 } # L - I
