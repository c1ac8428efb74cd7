// A round bone in tissue, with a transducer on the left, in metres.
Point(1) = {0, -0.006, 0}; Point(2) = {0.016, -0.006, 0}; Point(3) = {0.016, 0.006, 0};
Point(4) = {0, 0.006, 0}; Point(5) = {0, 0.003, 0}; Point(6) = {0, -0.003, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Point(7) = {0.009, 0.001, 0}; Point(8) = {0.007, 0.001, 0}; Point(9) = {0.011, 0.001, 0};
Circle(7) = {8, 7, 9}; Circle(8) = {9, 7, 8};
Curve Loop(1) = {1:6}; Curve Loop(2) = {7, 8};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Physical Surface("tissue") = {1}; Physical Surface("bone") = {2};
Physical Curve("transducer") = {5}; Physical Curve("open") = {1:4, 6};
Mesh.MeshSizeMax = 0.0004;
