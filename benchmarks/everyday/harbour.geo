// A basin behind a breakwater, open to the sea on the left, in metres.
Point(1) = {0, 0, 0};     Point(2) = {200, 0, 0};   Point(3) = {200, 190, 0};
Point(4) = {215, 190, 0}; Point(5) = {215, 0, 0};   Point(6) = {520, 0, 0};
Point(7) = {480, 300, 0}; Point(8) = {0, 300, 0};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Curve Loop(1) = {1:8}; Plane Surface(1) = {1};
Physical Surface("water") = {1};
Physical Curve("sea") = {8}; Physical Curve("quay") = {1:7};
Mesh.MeshSizeMax = 14;
