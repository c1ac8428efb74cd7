// Sediment above rock. gmsh -2 layers.geo
Point(1) = {0, -2, 0}; Point(2) = {4, -2, 0}; Point(3) = {4, -1, 0};
Point(4) = {4, 0, 0};  Point(5) = {0, 0, 0};  Point(6) = {0, -0.7, 0};
For i In {1:5}
  Line(i) = {i, i + 1};
EndFor
Line(6) = {6, 1}; Line(7) = {3, 6};
Curve Loop(1) = {1, 2, 7, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {-7, 3, 4, 5}; Plane Surface(2) = {2};
Transfinite Curve{1, 4, 7} = 17; Transfinite Curve{2, 6} = 4; Transfinite Curve{3, 5} = 5;
Transfinite Surface{1, 2}; Recombine Surface{1, 2};
Physical Curve("surface", 1) = {4}; Physical Curve("open", 2) = {1, 2, 3, 5, 6};
Physical Surface("rock", 1) = {1}; Physical Surface("sediment", 2) = {2};
