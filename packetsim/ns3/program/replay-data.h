// Reads the tables that describe a plan. Their columns are explained in README.md.

#ifndef REPLAY_DATA_H
#define REPLAY_DATA_H

#include "ns3/csv-reader.h"

#include <cstdlib>
#include <iostream>
#include <map>
#include <string>
#include <vector>

constexpr int DATA_FORMAT = 1;

[[noreturn]] inline void
Refuse(const std::string& path, const std::string& why)
{
    std::cerr << path << ": " << why << std::endl;
    std::exit(2);
}

// One line of a table: numbers by the names of their columns.
struct Row
{
    std::string place;
    std::map<std::string, double> cells;

    double operator[](const std::string& column) const
    {
        auto cell = cells.find(column);
        if (cell == cells.end())
        {
            Refuse(place, "the column '" + column + "' is missing.");
        }
        return cell->second;
    }

    // A cell that numbers one of `count` things, from 0.
    uint32_t Index(const std::string& column, size_t count) const
    {
        double value = (*this)[column];
        if (value < 0 || value >= count)
        {
            Refuse(place, "'" + column + "' must be below " + std::to_string(count) + ".");
        }
        return value;
    }
};

inline std::vector<Row>
ReadTable(const std::string& path)
{
    ns3::CsvReader reader(path);
    if (!reader.FetchNextRow())
    {
        Refuse(path, "cannot be read. Name the folder of the tables with --data.");
    }
    std::vector<std::string> header(reader.ColumnCount());
    for (size_t column = 0; column < header.size(); ++column)
    {
        reader.GetValue(column, header[column]);
    }

    std::vector<Row> rows;
    while (reader.FetchNextRow())
    {
        if (reader.IsBlankRow())
        {
            continue;
        }
        Row row{path + ", line " + std::to_string(reader.RowNumber()), {}};
        for (size_t column = 0; column < header.size(); ++column)
        {
            if (!reader.GetValue(column, row.cells[header[column]]))
            {
                Refuse(row.place, "'" + header[column] + "' must be a number.");
            }
        }
        rows.push_back(row);
    }
    return rows;
}

inline Row
ReadSettings(const std::string& path)
{
    std::vector<Row> rows = ReadTable(path);
    if (rows.size() != 1 || rows[0]["format"] != DATA_FORMAT)
    {
        Refuse(path, "must be one row of format 1. Use the program that came with the data.");
    }
    return rows[0];
}

#endif // REPLAY_DATA_H
