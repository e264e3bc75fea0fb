# A leaf domain, entered at T.
domain: { name: D6, as: 64506, prefixes: [10.6.0.0/16] }
nodes:
  - { id: 10.6.0.1, name: T }
  - { id: 10.6.0.2, name: U }
  - { id: 10.6.0.3, name: V }
links:
  - { from: 10.6.0.1, to: 10.6.0.2, metric: 10 } # T - U
  - { from: 10.6.0.1, to: 10.6.0.3, metric: 20 } # T - V
  - { from: 10.6.0.2, to: 10.6.0.3, metric: 15 } # U - V
peerings:
  - { from: 10.6.0.1, to: 10.3.0.4, as: 64503, metric: 20 } # T - K
