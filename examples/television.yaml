# One feed to five cities. It runs on the network in multi-homed/.
name: television
kind: p2mp
source: puffin-dublin
leaves: [eider-stockholm, stork-warsaw, hoopoe-lisbon, chough-rome, pelican-athens]
bandwidth: 200M
fastReroute: facility
