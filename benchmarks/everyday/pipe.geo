// A steel pipe in mineral wool that has sagged, in metres.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 0.05}; Circle(2) = {0, 0, 0, 0.06}; Circle(3) = {0, -0.015, 0, 0.11};
Curve Loop(1) = {1}; Curve Loop(2) = {2}; Plane Surface(1) = {2, 1};
Curve Loop(11) = {2}; Curve Loop(12) = {3}; Plane Surface(2) = {12, 11};
Physical Surface("steel") = {1}; Physical Surface("wool") = {2};
Physical Curve("bore") = {1}; Physical Curve("outside") = {3};
Mesh.MeshSizeMax = 0.004;
