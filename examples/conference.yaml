# Four sites that all hear each other. It runs on the network in multi-homed/.
name: conference
kind: mp2mp
members: [puffin-dublin, eider-stockholm, stork-warsaw, hoopoe-lisbon]
bandwidth: 50M
fastReroute: facility
