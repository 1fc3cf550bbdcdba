# The exchange economy of H. Scarf (1967): five CES agents trade ten goods.
agents:
  - utility: ces
    elasticity: 2
    weights: [1, 1, 3, 0.1, 0.1, 1.2, 2, 1, 1, 0.7]
    endowment: [0.6, 0.2, 0.2, 20, 0.1, 2, 9, 5, 5, 15]
  - utility: ces
    elasticity: 1.3
    weights: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
    endowment: [0.2, 11, 12, 13, 14, 15, 16, 5, 5, 9]
  - utility: ces
    elasticity: 3
    weights: [9.9, 0.1, 5, 0.2, 6, 0.2, 8, 1, 1, 0.2]
    endowment: [0.4, 9, 8, 7, 6, 5, 4, 5, 7, 12]
  - utility: ces
    elasticity: 0.2
    weights: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
    endowment: [1, 5, 5, 5, 5, 5, 5, 8, 3, 17]
  - utility: ces
    elasticity: 0.6
    weights: [1, 13, 11, 9, 4, 0.9, 8, 1, 2, 10]
    endowment: [8, 1, 22, 10, 0.3, 0.9, 5.1, 0.1, 6.2, 11]
