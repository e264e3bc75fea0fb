# The root domain: trees start at R.
# The six domains follow Figure 2 of the Internet-Draft that became RFC 7334.
domain: { name: D1, as: 64501, prefixes: [10.1.0.0/16] }
nodes:
  - { id: 10.1.0.1, name: R }
  - { id: 10.1.0.2, name: A }
  - { id: 10.1.0.3, name: B }
  - { id: 10.1.0.4, name: C }
links:
  - { from: 10.1.0.1, to: 10.1.0.2, metric: 10 } # R - A
  - { from: 10.1.0.2, to: 10.1.0.3, metric: 10 } # A - B
  - { from: 10.1.0.2, to: 10.1.0.4, metric: 10 } # A - C
  - { from: 10.1.0.3, to: 10.1.0.4, metric: 25 } # B - C
peerings:
  - { from: 10.1.0.3, to: 10.2.0.1, as: 64502, metric: 20 } # B - D
  - { from: 10.1.0.4, to: 10.3.0.1, as: 64503, metric: 20 } # C - E
