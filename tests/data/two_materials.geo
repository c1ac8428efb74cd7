// A rectangle of triangles and quadrilaterals, with an inner line and curves in several groups.
// gmsh -2 two_materials.geo -format msh22|msh41 [-bin]
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0};
For i In {1:5}
  Line(i) = {i, i + 1};
EndFor
Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:7} = 3; Transfinite Surface{1, 2}; Recombine Surface{2};
Physical Curve("left", 1) = {6}; Physical Curve("right side", 2) = {3};
Physical Curve("ends", 3) = {3, 6}; Physical Curve("joint", 4) = {7};
Physical Surface("soft", 5) = {1}; Physical Surface("hard", 6) = {2};
Physical Surface("body", 7) = {1, 2};
