graph [
  multigraph 1
  node [
    id 0
    label "Z&#252;rich"
  ]
  node [
    id 1
    label "AT&#38;T"
  ]
  node [
    id 2
    label "the &#34;hub&#34;"
  ]
  edge [
    source 0
    target 1
    key 0
    capacity "10000000000"
  ]
  edge [
    source 0
    target 1
    key 1
    capacity 2500000000.0
  ]
  edge [
    source 1
    target 2
    key 0
    capacity 1000000
  ]
  edge [
    source 1
    target 1
    key 0
    capacity 5
  ]
]
