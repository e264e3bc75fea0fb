# In a container, the compose file replaces "nats", "store", "listen", "http" and "allow".

nats:
  servers:
    - tls://localhost:4222
  user: parent
  passwordFile: secrets/nats.password
  caFile: secrets/ca.pem
store:
  servers:
    - tls://localhost:4222
  user: parent-store
  passwordFile: secrets/nats.password
  caFile: secrets/ca.pem
storeCopies: 1
tokenFile: secrets/api.token
domains:
  - as: 64601
    prefixes:
      - 10.11.0.0/16
  - as: 64602
    prefixes:
      - 10.12.0.0/16
  - as: 64603
    prefixes:
      - 10.13.0.0/16
  - as: 64604
    prefixes:
      - 10.14.0.0/16
  - as: 64605
    prefixes:
      - 10.15.0.0/16
  - as: 64606
    prefixes:
      - 10.16.0.0/16
  - as: 64607
    prefixes:
      - 10.17.0.0/16
  - as: 64608
    prefixes:
      - 10.18.0.0/16
