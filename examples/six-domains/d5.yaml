# A leaf domain, entered at P. The draft calls two nodes R; the one here is R2.
domain: { name: D5, as: 64505, prefixes: [10.5.0.0/16] }
nodes:
  - { id: 10.5.0.1, name: P }
  - { id: 10.5.0.2, name: Q }
  - { id: 10.5.0.3, name: R2 }
  - { id: 10.5.0.4, name: S }
links:
  - { from: 10.5.0.1, to: 10.5.0.2, metric: 10 } # P - Q
  - { from: 10.5.0.1, to: 10.5.0.4, metric: 15 } # P - S
  - { from: 10.5.0.2, to: 10.5.0.3, metric: 10 } # Q - R2
  - { from: 10.5.0.3, to: 10.5.0.4, metric: 20 } # R2 - S
peerings:
  - { from: 10.5.0.1, to: 10.3.0.3, as: 64503, metric: 20 } # P - J
