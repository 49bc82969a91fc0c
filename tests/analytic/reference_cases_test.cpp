#include "chains/known_case.hpp"

namespace reference_cases_test {

using known::Case;
using known::queue_of;

// High-precision answers computed apart from this project. Each names its method.

TEST_CASE("Reference cases: lattice laws", "[reference]") {
const std::vector<Case> cases = {
{"histograms", "polynomial roots, 60 digits", queue_of("pmf(4:0.4,8:0.5,20:0.1)", "pmf(4:0.2,5:0.1,6:0.7)"), 1e-10, {{"wait.mean", 1.41450029538038}, {"wait.sd", 2.16721231445604}, {"wait.probability", 0.436223130001463}, {"idle.probability", 0.436988643087072}, {"idle.mean", 4.80561688094389}, {"interdeparture.cv", 0.526300966228798}, {"wait.tail(10)", 0.00578515043055272}, {"wait.tail(200)", 8.31367961517453e-40}}},
{"uniform lattice", "polynomial roots, 60 digits", queue_of("du(1,9)", "du(3,5)"), 1e-10, {{"wait.mean", 2.37786004990412}, {"wait.sd", 3.38440476655706}, {"wait.probability", 0.547510205568788}, {"idle.probability", 0.357881815557991}, {"idle.mean", 2.79421852837326}, {"interdeparture.cv", 0.36023769376298}, {"wait.tail(20)", 0.00198601161656171}}},
{"two-point service", "polynomial roots, 60 digits", queue_of("pmf(2:1)", "pmf(0:0.5,3:0.5)"), 1e-10, {{"wait.mean", 1.61803398874989}, {"wait.sd", 2.05817102727149}, {"wait.probability", 0.618033988749895}, {"idle.probability", 0.309016994374947}, {"idle.mean", 1.61803398874989}, {"interdeparture.cv", 0.848817708823589}, {"wait.tail(5)", 0.0557280900008412}}},
{"span 5", "polynomial roots, 60 digits", queue_of("pmf(10:0.5,25:0.5)", "pmf(5:0.3,20:0.7)"), 1e-10, {{"wait.mean", 20.4909817087955}, {"wait.sd", 24.4780272898439}, {"wait.probability", 0.719213496593802}, {"idle.probability", 0.227750174254561}, {"idle.mean", 8.7815520077915}, {"interdeparture.cv", 0.473927827674536}, {"wait.tail(12)", 0.494025575297032}}},
{"almost span 2", "polynomial roots, 60 digits", queue_of("pmf(2:0.5,6:0.4999,7:0.0001)", "pmf(2:0.4,4:0.6)"), 1e-10, {{"wait.mean", 1.99988571429612}, {"wait.sd", 2.82828571651044}, {"wait.probability", 0.499999989864635}, {"idle.probability", 0.300034277464761}, {"idle.mean", 2.66669530815182}, {"interdeparture.cv", 0.412321693352124}, {"wait.tail(9)", 0.0312410766345034}}},
{"load 0.9999", "polynomial roots, 60 digits", queue_of("pmf(1:0.5,3:0.5)", "pmf(1:0.5001,3:0.4999)"), 1e-10, {{"wait.mean", 4999.0}, {"wait.sd", 4999.9999}, {"wait.probability", 0.999600079984003}, {"idle.probability", 0.0001}, {"idle.mean", 2.0}, {"interdeparture.cv", 0.500099970005998}, {"wait.tail(1000)", 0.818403324079705}}},
{"decimal lattice", "polynomial roots, 60 digits", queue_of("pmf(0.1:0.3,0.7:0.7)", "pmf(0.2:0.5,0.6:0.5)"), 1e-10, {{"wait.mean", 0.333005591818088}, {"wait.sd", 0.494965604994633}, {"wait.probability", 0.526735654810105}, {"idle.probability", 0.403184014446507}, {"idle.mean", 0.297630847702969}, {"interdeparture.cv", 0.529033735835991}}},
{"NEGBIN/D/1 cv 0.5", "Spitzer's identity on a circle, about 11 digits", queue_of("negbin(mean=5,cv=0.5)", "det(4)"), 1e-10, {{"wait.mean", 1.67346594129671}, {"wait.probability", 0.499641846098845}}},
{"NEGBIN/D/1 cv 1.5", "Spitzer's identity on a circle, about 11 digits", queue_of("negbin(mean=5,cv=1.5)", "det(4)"), 1e-10, {{"wait.mean", 19.5805681943902}, {"wait.probability", 0.872578281674}}},
{"wide lattice, load 0.8", "Spitzer's identity on a circle, about 9 digits", queue_of("negbin(mean=100,cv=1)", "negbin(mean=80,cv=0.5)"), 1e-08, {{"wait.mean", 200.191033653994}, {"wait.probability", 0.798863139580895}}},
{"wide lattice, load 0.95", "Spitzer's identity on a circle, about 9 digits", queue_of("negbin(mean=100,cv=1)", "negbin(mean=95,cv=0.5)"), 1e-08, {{"wait.mean", 1128.33713741007}, {"wait.probability", 0.949696245165075}}},
{"wide lattice, load 0.99", "Spitzer's identity on a circle, about 9 digits", queue_of("negbin(mean=100,cv=1)", "negbin(mean=99,cv=0.5)"), 1e-08, {{"wait.mean", 6125.84237835383}, {"wait.probability", 0.989938307854749}}},
};
for (const Case& known : cases) check_case(known);
}

TEST_CASE("Reference cases: continuous laws", "[reference][slow]") {
const std::vector<Case> cases = {
{"gamma/gamma smooth", "Spitzer's series, about 11 digits", queue_of("gamma(mean=1.25,cv=0.5)", "gamma(mean=1,cv=0.5)"), 1e-06, {{"wait.mean", 0.836473799887272}, {"wait.probability", 0.63153901337521}}},
{"gamma/gamma mixed", "Spitzer's series, about 11 digits", queue_of("gamma(mean=1.25,cv=1.5)", "gamma(mean=1,cv=0.7)"), 1e-06, {{"wait.mean", 5.84963937675184}, {"wait.probability", 0.878139425587916}}},
{"gamma/gamma bursty", "Spitzer's series, about 11 digits", queue_of("gamma(mean=1.25,cv=2)", "gamma(mean=1,cv=2)"), 1e-06, {{"wait.mean", 17.1070662008667}, {"wait.probability", 0.896751108644721}}},
{"E2/lognormal/1", "one real root of the transform, 20 digits", queue_of("erlang(k=2,mean=1.25)", "lognormal(mean=1,cv=2)"), 1e-05, {{"wait.mean", 8.82816512460168}, {"wait.probability", 0.749974320254925}}},
{"E2/Pareto/1", "one real root of the transform, 20 digits", queue_of("erlang(k=2,mean=2)", "pareto(shape=2.5,scale=0.9)"), 1e-05, {{"wait.mean", 2.75807162626939}, {"wait.probability", 0.645964186865303}}},
{"E2/uniform/1", "one real root of the transform, 20 digits", queue_of("erlang(k=2,mean=1.25)", "uniform(0.5,1.5)"), 1e-06, {{"wait.mean", 1.06090220236526}, {"wait.probability", 0.707689257152901}}},
};
for (const Case& known : cases) check_case(known);
}

TEST_CASE("Reference cases: M/GI/1 and GI/M/1", "[reference]") {
const std::vector<Case> cases = {
{"M/D/1", "Erlang's formula, 1500 digits", queue_of("exp(rate=0.9)", "det(1)"), 1e-06, {{"wait.mean", 4.5}, {"wait.probability", 0.9}, {"wait.tail(1)", 0.754039688884305}, {"wait.tail(2.5)", 0.556099702130151}, {"wait.tail(100)", 9.41377212887486e-10}}},
{"M/gamma/1", "Talbot inversion, 60 digits", queue_of("exp(rate=0.8)", "gamma(mean=1,cv=2)"), 1e-06, {{"wait.mean", 10.0}, {"wait.probability", 0.8}, {"system_size.mean", 8.8}, {"wait.tail(10)", 0.354165503937688}, {"wait.tail(300)", 8.16711583896515e-11}}},
{"D/M/1", "root of the transform equation, 20 digits", queue_of("det(2)", "exp(mean=1)"), 1e-09, {{"wait.probability", 0.20318786997998}, {"wait.mean", 0.255000974915975}, {"wait.tail(3)", 0.0186099173388044}}},
{"U/M/1", "root of the transform equation, 20 digits", queue_of("uniform(0,5)", "exp(mean=1)"), 1e-09, {{"wait.probability", 0.265313336097719}, {"wait.mean", 0.361124475417194}, {"wait.tail(30)", 7.10637561287242e-11}}},
{"lognormal/M/1", "root of the transform equation, 20 digits", queue_of("lognormal(mean=1.25,cv=3)", "exp(mean=1)"), 1e-09, {{"wait.probability", 0.936011607775997}, {"wait.mean", 14.627834443774}, {"wait.tail(50)", 0.0381760466035756}}},
};
for (const Case& known : cases) check_case(known);
}

TEST_CASE("Reference cases: batches and finite room", "[reference]") {
const std::vector<Case> cases = {
{"batch 3,8,10", "dense linear solve, 60 digits", queue_of("exp(rate=7.2)", "det(1)", 3, 8, 10), 1e-09, {{"blocking.probability", 0.0541476339650788}, {"queue_length.mean", 4.18869207078253}, {"wait.mean", 0.615067222432899}, {"batch_size.mean", 6.82980062998122}, {"utilization", 0.997120912366978}}},
{"batch 4,32,64", "dense linear solve, 60 digits", queue_of("exp(rate=20)", "gamma(mean=1,cv=1)", 4, 32, 64), 1e-09, {{"blocking.probability", 0.0637093000113735}, {"queue_length.mean", 23.2332732659344}, {"wait.mean", 1.24070832201028}, {"batch_size.mean", 19.0319632468291}, {"utilization", 0.983913942924015}}},
{"batch 16,32,64 light", "dense linear solve, 60 digits", queue_of("exp(rate=6.4)", "det(1)", 16, 32, 64), 1e-09, {{"blocking.probability", 3.89154123497475e-43}, {"queue_length.mean", 7.50030783185056}, {"wait.mean", 1.17192309872665}, {"batch_size.mean", 16.0005476215528}, {"utilization", 0.399986309929741}}},
{"batch overload", "dense linear solve, 60 digits", queue_of("exp(rate=48)", "gamma(mean=1,cv=0.5)", 8, 32, 64), 1e-09, {{"blocking.probability", 0.337116842275007}, {"queue_length.mean", 49.8477783071417}, {"wait.mean", 1.56663413347669}, {"batch_size.mean", 31.8187806809479}, {"utilization", 0.999987771054079}}},
{"room below batch size", "dense linear solve, 60 digits", queue_of("exp(rate=3)", "gamma(mean=1,cv=0.5)", 3, 4, 3), 1e-09, {{"blocking.probability", 0.227056218751848}, {"queue_length.mean", 1.4541124375037}, {"wait.mean", 0.627088486373308}, {"batch_size.mean", 3.0}, {"utilization", 0.772943781248152}}},
{"M/GI/1-4 at load 1", "dense linear solve, 60 digits", queue_of("exp(rate=1)", "gamma(mean=1,cv=0.5)", 1, 1, 4), 1e-09, {{"blocking.probability", 0.12194920504862}, {"queue_length.mean", 1.65247893125741}, {"wait.mean", 1.8819855761863}, {"batch_size.mean", 1.0}, {"utilization", 0.87805079495138}}},
};
for (const Case& known : cases) check_case(known);
}

}  // namespace reference_cases_test
