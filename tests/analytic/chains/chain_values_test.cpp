#include "known_case.hpp"

namespace chain_values_test {

using known::Case;
using known::queue_of;

// The expected values were computed with mpmath and SciPy, by the method that each case names.

TEST_CASE("M/GI/1 waits are right at kinks, at high load and with heavy tails", "[chains]") {
const std::vector<Case> cases = {
{"kinks at load 0.5", "Erlang's alternating sum, 250 digits", queue_of("exp(rate=0.5)", "pmf(1:1)"), 1e-08, {{"wait.tail(0.999)", 0.1760514419397036}, {"wait.tail(1)", 0.1756393646499359}, {"wait.tail(1.001)", 0.1754772063012603}, {"wait.tail(2)", 0.05303940344550942}, {"wait.tail(73)", 9.703698350720969e-41}}},
{"kinks at load 1e-06", "Erlang's alternating sum, 250 digits", queue_of("exp(rate=0.000001)", "pmf(1:1)"), 1e-08, {{"wait.tail(0.5)", 5.000003750001041e-07}, {"wait.tail(1)", 5.000003333334583e-13}, {"wait.tail(2)", 1.66667000000275e-19}, {"wait.tail(5.5)", 2.170474643315255e-41}}},
{"kinks at load 0.621", "Erlang's alternating sum, 250 digits", queue_of("exp(rate=0.3)", "pmf(1:0.5,3.14159:0.5)"), 1e-08, {{"wait.tail(1)", 0.4887254532543017}, {"wait.tail(4.14159)", 0.1859400052772071}, {"wait.tail(30)", 3.978729945995722e-05}}},
{"gamma at load 0.999", "Talbot inversion", queue_of("exp(rate=0.999)", "gamma(mean=1,cv=2)"), 1e-08, {{"wait.tail(0.001)", 0.9989991114628638}, {"wait.tail(50000)", 2.066934759320578e-09}, {"sojourn>2", 0.9984734323171528}, {"interdeparture>2", 0.1537002244188121}, {"system_size>1", 0.9985049503782979}}},
{"Pareto of infinite variance at load 0.999", "de Hoog inversion", queue_of("exp(rate=0.333)", "pareto(shape=1.5,scale=1)"), 1e-08, {{"wait.tail(1e8)", 0.06614503104247245}}},
};
for (const Case& known : cases) check_case(known);
}

TEST_CASE("Batches with unlimited room keep the whole of a heavy tail", "[chains]") {
const std::vector<Case> cases = {
{"pairs with Pareto service at load 0.999", "the root of z^2 = G(z) in (-1, 0)", queue_of("exp(rate=1.1988)", "pareto(shape=2.5,scale=1)", 1, 2), 1e-08, {{"wait.mean", 1083.269158355195}, {"idle.probability", 0.0005016976362196325}}},
{"pairs with Pareto service at load 0.035", "the root of z^2 = G(z) in (-1, 0)", queue_of("exp(rate=0.05)", "pareto(shape=3.5,scale=1)", 1, 2), 1e-08, {{"wait.mean", 0.05833394334176126}, {"idle.probability", 0.9326987953323113}}},
};
for (const Case& known : cases) check_case(known);
}

TEST_CASE("Single service in a finite room matches a dense solve", "[chains]") {
const std::vector<Case> cases = {
{"det gaps in a room", "dense linear solve, 70 digits", queue_of("det(1)", "exp(rate=0.8)", 1, 1, 4), 1e-09, {{"blocking.probability", 0.2223450649668882}, {"wait.mean", 3.372221771528002}, {"wait.sd", 2.595623991463825}, {"wait.tail(2)", 0.6546810198038236}, {"idle.mean", 0.4641677545443493}, {"idle.probability", 0.07738017994162351}, {"interdeparture.cv", 0.9788173434604094}, {"system_size>1", 0.8968498202846975}, {"queue_length_at_arrival>1", 0.7054118823195346}, {"system_size_at_departure>1", 0.8035701222054642}, {"idle>0.25", 0.7082121839527621}, {"interdeparture>0.5", 0.6880454114811562}}},
{"uniform gaps in a room", "dense linear solve, 70 digits", queue_of("uniform(1,3)", "exp(rate=20.0)", 1, 1, 3), 1e-09, {{"blocking.probability", 7.050200756658339e-42}, {"wait.mean", 2.576442030968941e-12}, {"wait.sd", 5.075866459074077e-07}, {"wait.tail(2)", 2.189127697555126e-28}, {"idle.mean", 1.950000000100481}, {"idle.probability", 0.9999999999484711}, {"interdeparture.cv", 0.2908321394392671}, {"system_size>1", 1.28822101541809e-12}, {"queue_length_at_arrival>1", 1.368204811112958e-31}, {"system_size_at_departure>1", 2.655221415303703e-21}}},
{"gamma gaps in a room", "dense linear solve, 70 digits", queue_of("gamma(mean=1,cv=2)", "exp(rate=1.0)", 1, 1, 5), 1e-09, {{"blocking.probability", 0.2787745640690494}, {"wait.mean", 2.607703976946559}, {"wait.sd", 2.364901945170522}, {"wait.tail(2)", 0.5244836972678435}, {"idle.mean", 2.465552700479948}, {"idle.probability", 0.1567717551728481}, {"interdeparture.cv", 1.279009919254235}, {"system_size>1", 0.608157658464753}, {"queue_length_at_arrival>1", 0.6577834724365522}, {"system_size_at_departure>1", 0.6853251908272276}}},
{"constant service in a room", "dense linear solve, 70 digits", queue_of("exp(rate=1.2)", "det(1)", 1, 1, 5), 1e-07, {{"wait.tail(0.5)", 0.9434560236214647}, {"wait.tail(1)", 0.8969701575918342}, {"wait.tail(2.25)", 0.7449808953287196}, {"wait.tail(4)", 0.3623754834904687}, {"wait.tail(4.999)", 0.00043476874232788}}},
};
for (const Case& known : cases) check_case(known);
}

TEST_CASE("Waits of batches match a chain that follows one customer", "[chains]") {
const std::vector<Case> cases = {
{"Erlang service, [1,1] in 8 places", "the phase-type chain of one customer, 13 digits", queue_of("exp(rate=3)", "erlang(k=2,mean=1)", 1, 1, 8), 1e-07, {{"wait.mean", 7.57847623280766}, {"wait.sd", 2.043917433159378}, {"wait.probability", 0.9999973808649085}, {"blocking.probability", 0.6666669576814226}, {"system_size.mean", 8.578468743418155}, {"wait.tail(0.3)", 0.9999937313074907}, {"wait.tail(2)", 0.9995814345810057}, {"system_size>1", 0.9999945434733232}, {"system_size>3", 0.9998667379772375}}},
{"Erlang service, [3,8] in 10 places", "the phase-type chain of one customer, 13 digits", queue_of("exp(rate=7.2)", "erlang(k=2,mean=1)", 3, 8, 10), 1e-07, {{"wait.mean", 0.8712715760996269}, {"wait.sd", 0.7685849053695643}, {"wait.probability", 0.974348692477327}, {"blocking.probability", 0.2006622484511}, {"system_size.mean", 10.76960170207327}, {"system_size>1", 0.9853850119413937}, {"system_size>8", 0.6829363779001054}, {"system_size>10", 0.5341118353689649}}},
{"Erlang service, [3,8] in 11 places", "the phase-type chain of one customer, 13 digits", queue_of("exp(rate=7.2)", "erlang(k=2,mean=1)", 3, 8, 11), 1e-07, {{"wait.mean", 0.9211302375091382}, {"wait.sd", 0.80211758456091}, {"wait.probability", 0.9777069336854632}, {"blocking.probability", 0.1798993834042818}, {"system_size.mean", 11.34374466486186}, {"wait.tail(0.3)", 0.7684111656372847}, {"wait.tail(2)", 0.1002655444742809}, {"system_size>1", 0.9858761489572272}, {"system_size>8", 0.7010152721854006}, {"system_size>10", 0.5866245727181765}}},
{"Erlang service, [3,4] in 3 places", "the phase-type chain of one customer, 13 digits", queue_of("exp(rate=3)", "erlang(k=2,mean=1)", 3, 4, 3), 1e-07, {{"wait.mean", 0.6789333333333334}, {"wait.sd", 0.6666827020293725}, {"wait.probability", 0.8250666666666666}, {"blocking.probability", 0.2568370986920332}, {"system_size.mean", 3.743162901307966}, {"wait.tail(0.3)", 0.6473997613829372}, {"wait.tail(2)", 0.04693985985064738}, {"system_size>1", 0.8731668648434402}, {"system_size>4", 0.3745541022592151}}},
{"Erlang service, [3,4] in 12 places", "the phase-type chain of one customer, 13 digits", queue_of("exp(rate=2)", "erlang(k=2,mean=1)", 3, 4, 12), 1e-07, {{"wait.mean", 0.8444676530347264}, {"wait.sd", 0.8557534863763859}, {"wait.probability", 0.8108581298394744}, {"blocking.probability", 0.001609990769819113}, {"system_size.mean", 3.682996154276222}, {"wait.tail(0.3)", 0.6668247955637282}, {"wait.tail(2)", 0.09949899321242479}, {"system_size>1", 0.8026659569962583}, {"system_size>4", 0.3064536145911895}, {"system_size>6", 0.1374158564283396}}},
{"Erlang service, [4,4] in 9 places", "the phase-type chain of one customer, 13 digits", queue_of("exp(rate=2)", "erlang(k=2,mean=1)", 4, 4, 9), 1e-07, {{"wait.mean", 0.9531556853888452}, {"wait.sd", 0.917867619238186}, {"wait.probability", 0.8116653574234093}, {"blocking.probability", 0.005505169488422053}, {"system_size.mean", 3.884806464607008}, {"system_size>1", 0.8388486749752817}, {"system_size>4", 0.3399289576797723}, {"system_size>6", 0.1430489606093527}}},
};
for (const Case& known : cases) check_case(known, 1e-12);
}

}  // namespace chain_values_test
