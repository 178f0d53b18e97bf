// Answers the probes of cwverify. Write your call in answer(), and then:
//   c++ -std=c++17 -o driver driver.cpp
//   cwverify check --exec ./driver $flags
#include <array>
#include <cmath>
#include <iostream>
#include <regex>
#include <sstream>
#include <stdexcept>
#include <string>

static void blank(double &value) { value = NAN; }
static void print(double value) { std::cout << value; }

template <class Item, std::size_t size> static void blank(std::array<Item, size> &items)
{
    for (auto &item : items)
        blank(item);
}

template <class Item, std::size_t size> static void print(const std::array<Item, size> &items)
{
    for (std::size_t k = 0; k < size; k++) {
        std::cout << (k ? ',' : '[');
        print(items[k]);
    }
    std::cout << ']';
}

// Throw std::domain_error, std::invalid_argument or std::runtime_error to refuse a probe.
static void answer(const double *given)
{
    $variables

    // YOUR CALL: from $inputs, fill in $outputs. A matrix is [row][column].

    std::cout << '[';
    $printing
    std::cout << ']' << std::endl;
}

static void refuse() { std::cout << R"({"error": "refused"})" << std::endl; }

int main()
{
    const std::regex others(R"("[^"]*"|[\]\[{},:])");
    std::cout << std::scientific;
    std::cout.precision(17);
    for (std::string line; std::getline(std::cin, line);) {
        std::istringstream numbers(std::regex_replace(line, others, " "));
        double given[$count];
        for (double &number : given)
            numbers >> number;
        try {
            answer(given);
        } catch (const std::domain_error &) {
            refuse();
        } catch (const std::invalid_argument &) {
            refuse();
        } catch (const std::runtime_error &) {
            refuse();
        }
    }
}
