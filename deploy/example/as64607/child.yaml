# In a container, the compose file replaces "nats", "store", "listen", "http" and "allow".

nats:
  servers:
    - tls://localhost:4222
  user: as64607
  passwordFile: secrets/nats.password
  caFile: secrets/ca.pem
store:
  servers:
    - tls://localhost:4222
  user: as64607-store
  passwordFile: secrets/nats.password
  caFile: secrets/ca.pem
storeCopies: 1
tokenFile: secrets/api.token
secretFile: secrets/seal.secret
domain: domain.yaml
